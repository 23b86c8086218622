"""What a results file kept of the files that its sweep names."""

import json
import os
from pathlib import Path
from typing import Any

from grxmpi.errors import InputError


def saved_settings(results: Path) -> dict[str, Any]:
    """Nothing if the file cannot be read, so that the message is about the named file that is missing."""
    if not os.path.exists(results):
        return {}
    from grxmpi.storage.reading import open_results  # h5py is slow to import

    try:
        with open_results(results) as file:
            return dict(json.loads(file["input/settings"][()]))
    except (InputError, ValueError):
        return {}
