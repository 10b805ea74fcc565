"""The system model, as pure NumPy in SI units."""

from covertuav.model.channel import air_gain, ground_gain
from covertuav.model.covert import least_covert_power, rate_map, uplink_rate
from covertuav.model.detection import (
    cover_ratio,
    exposure,
    false_alarm_rate,
    minimum_detection_error,
    miss_detection_rate,
    optimal_threshold,
    received_power_density,
)
from covertuav.model.energy import flight_energy, flight_power
from covertuav.model.uncertainty import worst_warden_position
from covertuav.model.uplink import mean_outage_probability, outage_limited_rate, outage_probability

__all__ = [
    "air_gain",
    "cover_ratio",
    "exposure",
    "false_alarm_rate",
    "flight_energy",
    "flight_power",
    "ground_gain",
    "least_covert_power",
    "mean_outage_probability",
    "minimum_detection_error",
    "miss_detection_rate",
    "optimal_threshold",
    "outage_limited_rate",
    "outage_probability",
    "rate_map",
    "received_power_density",
    "uplink_rate",
    "worst_warden_position",
]
