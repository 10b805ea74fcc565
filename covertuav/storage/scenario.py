"""A scenario as the entries of a record or of a point, and back."""

from collections.abc import Iterable

import numpy as np

from covertuav.config.aircraft import Aircraft
from covertuav.config.document import Document
from covertuav.config.parameters import MISSION_KEYS, PHYSICAL_KEYS, Parameters
from covertuav.config.validation import validate
from covertuav.problem.scenario import Scenario
from covertuav.storage import Record

#: The stored name of each array that a scenario may have, its name there, and its dimensions.
SCENARIO_ARRAYS = {
    "user_position": ("users", ("user", "axis")),
    "warden_position": ("wardens", ("warden", "axis")),
    "user_weight": ("weights", ("user",)),
    "max_user_power_dbm": ("power_dbm", ("user",)),
    "start_position": ("start", ("axis",)),
    "end_position": ("end", ("axis",)),
}
AIRCRAFT_KEYS = {f"aircraft_{constant}": constant for constant in Aircraft.model_fields}


def scenario_record(scenario: Scenario) -> Record:
    """Return all of a scenario that decides a result. Arrays that it does not use are left out."""
    record = key_attributes(scenario.parameters, PHYSICAL_KEYS + MISSION_KEYS)
    for name, (field, _) in SCENARIO_ARRAYS.items():
        if (array := getattr(scenario, field)) is not None and array.size:
            record[name] = array.copy()
    if (scenario.weights == 1).all():
        del record["user_weight"]
    return record


def key_attributes(parameters: Parameters, keys: Iterable[str]) -> Record:
    """Return the values of scenario keys, as attributes."""
    return as_attributes({key: getattr(parameters, key) for key in keys})


def as_attributes(values: Record) -> Record:
    """Return values with 0 and 1 for the booleans, which NetCDF lacks."""
    return {key: int(value) if isinstance(value, bool) else value for key, value in values.items()}


def scenario_in(record: Record, source: str = "the store") -> Scenario:
    """Return a record's scenario, with its names and its aircraft if the record has them.

    Whatever goes beyond the paper's model may be missing, as it is from format version 1.
    """
    keys = {key: record[key] for key in Parameters.model_fields if key in record}
    constants = {name: record[key] for key, name in AIRCRAFT_KEYS.items() if key in record}
    arrays = {
        field: record[name]
        for name, (field, _) in SCENARIO_ARRAYS.items()
        if np.size(record.get(name, ())) or field == "users"
    }
    return Scenario(
        validate(Parameters, Document(source, {"layout": ""} | keys)),
        names=tuple(map(str, record.get("names", ()))),
        warden_names=tuple(map(str, record.get("warden_names", ()))),
        crs=record.get("crs", ""),
        aircraft=validate(Aircraft, Document(f"the aircraft of {source}", constants)),
        **arrays,
    )
