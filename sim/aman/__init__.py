"""The arrival manager (AMAN): which flights it knows, how it ranks them, and how it plans and freezes them."""
