"""Studies of policies: run them, read their results as pandas tables, and plot them."""

import lazy_loader

# __init__.pyi lists the public names. Each is imported when first used, so a worker never loads Matplotlib.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
