"""Makes every sweep quick, after it has been validated as written.

The pages' commands find this on PYTHONPATH, so that they run unchanged.
"""

import dataclasses
import json

QUICK = ["model.interactions=ideal", "reservoir.particles=20", "reservoir.calibration=auto", "run.cycles=10"]
MOST_POINTS = 20


def quick(parse):
    def parse_quick(text, path, *arguments, **options):
        sweep = parse(text, path, *arguments, **options)
        if path.name.endswith("(its settings)"):  # those of a results file are quick already
            return sweep
        fewer = ["reservoir.pH=7"] if len(sweep.points) > MOST_POINTS else []
        return dataclasses.replace(parse(json.dumps(sweep.settings), path, QUICK + fewer), text=text)

    return parse_quick


if __name__ == "sitecustomize":
    from grxmpi.sweep import load
    from tests.seeds import seed_shift

    seed_shift.install()  # Python imports only one sitecustomize
    load.parse_sweep = quick(load.parse_sweep)
