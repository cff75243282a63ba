"""All that the SDK may import from here. facade.pyi lists the names, which load on first use."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub("smallarea_export", __file__)
