"""The one reader of users' files: tables, small text files and ZIP archives."""

from smallarea_common.reading.archives import unpack
from smallarea_common.reading.decoding import read_text
from smallarea_common.reading.files import UserFile
from smallarea_common.reading.problems import Problems
from smallarea_common.reading.rows import Rows
from smallarea_common.reading.table import Table, read_table

__all__ = ["Problems", "Rows", "Table", "UserFile", "read_table", "read_text", "unpack"]
