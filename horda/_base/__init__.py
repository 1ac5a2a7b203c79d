"""What every part uses: the error, the version, whole files, frozen arrays and recorded settings."""
