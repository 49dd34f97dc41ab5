"""Charts and maps of cases and results, free of Streamlit."""
