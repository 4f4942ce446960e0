"""The tables and figures of Ying et al. (2010)."""
