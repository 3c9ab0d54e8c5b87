"""The analysis turns a study's runs into CSV files, tables, paired tests and plots."""
