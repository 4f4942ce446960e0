"""Scenarios, separation standards, and readers for users' files."""

import lazy_loader

# __init__.pyi lists the public names. Each is imported when first used, so reading a file never loads the simulator.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
