"""From the cells of CSV files and worksheets, as people fill them in, to a draft case."""
