"""What a study's runs show: CSV files, tables, paired tests and plots."""
