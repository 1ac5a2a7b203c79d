"""Third, the role of each column, row and sheet: it is used, asked about, or listed as not used."""
