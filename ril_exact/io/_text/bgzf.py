"""Notice a bgzipped stream that was cut between two blocks, which gzip takes for a whole file."""

import re
from typing import IO

_BLOCK_START = re.compile(rb"\x1f\x8b\x08\x04.{6}\x06\x00BC\x02\x00(..)", re.DOTALL)
_LARGEST_BLOCK = 1 << 16
_MOST_FINAL_ZEROS = 9  # of the empty block


class NoEndBlockError(EOFError):
    pass


class EndWatcher:
    """Passes packed bytes on and keeps their last block. It never seeks, so pipes work too."""

    def __init__(self, packed: IO[bytes]) -> None:
        self._packed, self._tail, self._zeros = packed, bytearray(), 0

    def read(self, size: int = -1) -> bytes:
        data = self._packed.read(size)
        # Zeros at the end are padding, as in a download for which room was set aside.
        if content := data.rstrip(b"\0"):
            self._tail += bytes(min(self._zeros, _LARGEST_BLOCK)) + content[-_LARGEST_BLOCK:]
            del self._tail[:-_LARGEST_BLOCK]
            self._zeros = 0
        self._zeros += len(data) - len(content)
        return data

    def check(self) -> None:
        """Once all is read: a last block of BGZF must be an empty one."""
        for block in _BLOCK_START.finditer(self._tail):
            end = block.start() + int.from_bytes(block[1], "little") + 1
            is_last = 0 <= end - len(self._tail) <= min(self._zeros, _MOST_FINAL_ZEROS)
            if is_last and any(self._tail[end - 4 : end]):  # the size of its data
                raise NoEndBlockError
