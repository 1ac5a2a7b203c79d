"""What the library's command and the batch system both use, and a researcher would not."""
