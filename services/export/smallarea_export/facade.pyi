from .of_files import FileStudy as FileStudy
from .of_files import map_format as map_format
from .service import Service as Service
