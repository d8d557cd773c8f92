"""Instances from places on a real map."""

import base64
import dataclasses
import json
import pickle
import re
from pathlib import Path

import bittp
import numpy as np
import pytest

RANDOM = np.random.default_rng(1)
#: Latitudes and longitudes, in a town that is four times as long from east to west.
TOWN = RANDOM.uniform([59.99, 10.0], [60.01, 10.16], (60, 2))
GOODS = {"profits": [5, 9], "weights": [3, 4], "cities": [1, 2], "capacity": 5}


def map_in_report(instance):
    bittp.solve(instance, rounds=1, out="out", overwrite=True)
    data = json.loads(re.search(r'id="tours"[^>]*>(.*?)</script>', Path("out/report.html").read_text(), re.S)[1])
    numbers, number, unit = [], 0, 1
    for byte in base64.b64decode(data["places"]):
        number, unit = number + (byte & 127) * unit, unit * 128
        if byte < 128:
            numbers.append(number)
            number, unit = 0, 1
    return np.reshape(numbers, (-1, 2))


def test_coordinates_that_rounding_would_distort_are_refused_until_scaled():
    for metric in ["CEIL_2D", "EUC_2D", "ATT"]:
        with pytest.raises(bittp.InputError, match='metric="haversine"') as refusal:
            bittp.instance_from_arrays(coordinates=TOWN, metric=metric, **GOODS)
        factor = int(re.search(r"coordinates \* (\d+)", str(refusal.value))[1])
        assert bittp.instance_from_arrays(coordinates=TOWN * factor, metric=metric, **GOODS).city_count == 60
    twins = np.repeat(RANDOM.uniform(0, 300, (40, 2)), 2, axis=0) + RANDOM.uniform(0, 0.1, (80, 2))
    for fine in [RANDOM.uniform(0, 100, (100, 2)), [[0, 0], [1, 1], [0, 1]], twins, [[0.5, 0.5]] * 3]:
        assert bittp.instance_from_arrays(coordinates=fine, **GOODS).city_count == len(fine)


def test_haversine_gives_the_arc_in_metres_and_survives_a_file():
    places = np.vstack([TOWN, [[-60, -170], [0, 179.9], [0, -179.9], [90, 0]]])
    instance = bittp.instance_from_arrays(coordinates=places, metric="haversine", **GOODS)
    north, east = np.radians(places).T
    vectors = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    arcs = np.arctan2(np.linalg.norm(np.cross(vectors[:, None], vectors), axis=2), vectors @ vectors.T) * 6_371_008.8
    assert instance.distance_matrix() == pytest.approx(arcs, abs=0.6)
    assert [instance.distance(3, city) for city in range(64)] == instance.distance_matrix()[3].tolist()
    instance.write("saved.ttp")
    for same in [
        bittp.read_instance("saved.ttp"),
        pickle.loads(pickle.dumps(dataclasses.replace(instance, capacity=6))),
    ]:
        assert (same.distance_matrix() == instance.distance_matrix()).all() and len(same.coordinates) == 64
    with pytest.raises(bittp.InputError, match="city 0 is off the globe"):
        bittp.instance_from_arrays(coordinates=TOWN[:, ::-1] + [90, 0], metric="haversine", **GOODS)


def test_longitude_runs_across_the_map():
    on_the_globe = bittp.instance_from_arrays(coordinates=TOWN, metric="haversine", **GOODS)
    on_the_globe.write("saved.ttp")
    by_road = {"distances": 2 * on_the_globe.distance_matrix(), **GOODS}
    for instance in [
        on_the_globe,
        bittp.read_instance("saved.ttp"),
        bittp.instance_from_arrays(coordinates=TOWN, metric="haversine", **by_road),
        bittp.instance_from_arrays(coordinates=TOWN[:, ::-1] * [1, 2], **by_road),
        bittp.instance_from_arrays(coordinates=np.floor(TOWN) + TOWN % 1 * 0.6, metric="GEO", **GOODS),
    ]:
        across, down = map_in_report(instance).T
        assert min(np.corrcoef(across, TOWN[:, 1])[0, 1], np.corrcoef(-down, TOWN[:, 0])[0, 1]) > 0.999
        assert np.ptp(across) / np.ptp(down) == pytest.approx(4, rel=0.1)


def test_broken_places_beside_a_matrix_cost_only_the_map():
    instance = bittp.instance_from_arrays(coordinates=TOWN, metric="haversine", **GOODS)
    instance.write("saved.ttp")
    Path("saved.ttp").write_text(Path("saved.ttp").read_text().replace("SECTION\n1\t", "SECTION\n2\t"))
    with pytest.warns(match="no map.*twice"):
        read = bittp.read_instance("saved.ttp")
    assert read.coordinates is None and (read.distance_matrix() == instance.distance_matrix()).all()


def test_amounts_are_whole_as_far_as_floats_can_tell_and_come_back_as_arrays():
    def build(**goods):
        return bittp.instance_from_arrays(coordinates=[[0, 0], [3, 4], [6, 0]], **GOODS | goods)

    instance = build(profits=np.array([8.7, 0.29]) * 100, weights=np.float32([1.15, 4.35]) * 100, capacity=4.35 * 100)
    columns = [instance.profits.tolist(), instance.weights.tolist(), instance.cities.tolist(), instance.capacity]
    assert columns == [[870, 29], [115, 435], [1, 2], 435]
    with pytest.raises(ValueError, match="read-only"):
        instance.profits[0] = 1
    for fraction in [{"profits": [8.7, 1]}, {"weights": [1e12 + 0.5, 1]}, {"capacity": 2.5}]:
        with pytest.raises(bittp.InputError, match="not a whole number\n  fix: scale"):
            build(**fraction)
