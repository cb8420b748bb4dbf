"""Check lemmas, compute exact expected times and audit runs of SEMO and GSEMO.

The names in `__init__.pyi` are the whole public interface; the modules behind them may change.
Each is imported on first use, because pytest loads this package in every run.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
