"""Excel workbooks.

openpyxl writes them. They are read straight from their XML, because no library both tells a formula
with no stored value from an empty cell and stops early on a workbook that is past the limits.
"""
