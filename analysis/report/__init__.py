"""The offline HTML report and its replay."""
