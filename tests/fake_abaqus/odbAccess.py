"""A stand-in for Abaqus's odbAccess, for Python 2.7 and 3.10. Its .odb is a JSON file.

It keeps the awkward habits that are documented for the real one: sequences cannot be sliced, blocks come in any
order, and double precision has no bulk data.
"""

import json
import random
from collections import OrderedDict

import numpy as np


class OdbError(Exception):
    pass


class Thing(object):
    def __init__(self, **attributes):
        self.__dict__.update(attributes)


class Sequence(object):
    def __init__(self, items):
        self._items = list(items)

    def __len__(self):
        return len(self._items)

    def __getitem__(self, index):
        return self._items[int(index)]


class Field(object):
    def __init__(self, blocks, instances):
        self._blocks, self._instances = list(blocks), instances
        self.componentLabels = tuple(max((block.get("components", ()) for block in blocks), key=len))

    def getSubset(self, position):
        assert position == "INTEGRATION_POINT"
        return self

    def _shared(self, block):
        section = Thing(number=block["section"]) if "section" in block else None
        return {"instance": self._instances[block["instance"]], "sectionPoint": section}

    @property
    def bulkDataBlocks(self):
        if any(block.get("double") for block in self._blocks):
            raise OdbError("Underlying data is double precision; use dataDouble.")
        random.Random(str(self._blocks[0]["data"][0])).shuffle(self._blocks)
        return [
            Thing(
                data=np.array(block["data"], np.float32),
                componentLabels=tuple(block.get("components", ())),
                elementLabels=np.array(block.get("elements", ()), np.int32),
                integrationPoints=np.array(block.get("points", ()), np.int32),
                nodeLabels=np.array(block.get("nodes", ()), np.int32),
                localCoordSystem=np.array(block["axes"], np.float32) if "axes" in block else None,
                **self._shared(block)
            )
            for block in self._blocks
        ]  # fmt: skip

    @property
    def values(self):
        if "nodes" in self._blocks[0]:
            return Sequence(
                Thing(nodeLabel=node, dataDouble=row, **self._shared(b))
                for b in self._blocks
                for node, row in zip(b["nodes"], b["data"])
            )
        return Sequence(
            Thing(elementLabel=e, integrationPoint=p, dataDouble=row, localCoordSystemDouble=None, **self._shared(b))
            for b in self._blocks
            for e, p, row in zip(b["elements"], b["points"], b["data"])
        )


class Odb(object):
    def __init__(self, path, readOnly):
        self._path, self._readOnly, self._content = path, readOnly, _load(path)
        instances = {str(name): _instance(name, given) for name, given in self._content["instances"].items()}
        shared = {}
        for name, parts in self._content.get("sets", {}).items():
            elements = [[Thing(label=label) for label in labels] for labels in parts.values()]
            shared[str(name)] = Thing(instanceNames=[str(key) for key in parts], elements=elements)
        self.rootAssembly, self.steps = Thing(instances=instances, elementSets=shared), OrderedDict()
        for step in self._content["steps"]:
            frames = [
                Thing(frameValue=time, fieldOutputs={str(k): Field(v, instances) for k, v in fields.items()})
                for time, fields in step["frames"]
            ]
            self.steps[str(step["name"])] = Thing(frames=Sequence(frames), domain=step.get("domain", "TIME"))

    def Step(self, name, description, domain, timePeriod):
        assert name not in self.steps
        written = self._content.setdefault("written", {})

        def field(name, description, type):
            def addData(position, instance, labels, data):
                assert list(labels) == sorted(set(labels))
                assert all(len(row) == {"SCALAR": 1, "VECTOR": 3}[type] for row in data)
                written.setdefault(name, {})[instance.name] = [labels, data]

            assert isinstance(name, str)
            return Thing(addData=addData)

        return Thing(Frame=lambda incrementNumber, frameValue, description: Thing(FieldOutput=field))

    def save(self):
        if self._readOnly:
            raise OdbError("Database save failed. The database was opened as read-only.")
        _store(self._path, self._content)

    def close(self):
        if not self._readOnly:  # The real one touches a file that was opened writable.
            with open(self._path, "a") as stream:
                stream.write("\n")


def _instance(name, given):
    elements = [Thing(label=label, type=kind, connectivity=nodes) for label, kind, nodes in given["elements"]]
    sets = given.get("sets", {})
    return Thing(
        name=str(name),
        nodes=Sequence(Thing(label=label, coordinates=np.array(xyz, np.float32)) for label, xyz in given["nodes"]),
        elements=Sequence(elements),
        elementSets={str(k): Thing(elements=Sequence(Thing(label=n) for n in sets[k])) for k in sets},
    )


def _load(path):
    with open(path) as stream:
        if stream.read(6) != "HKSRD0":
            raise OdbError("The file is not an Abaqus database.")
        return json.load(stream)


def _store(path, content):
    with open(path, "w") as stream:
        stream.write("HKSRD0" + json.dumps(content))


def isUpgradeRequiredForOdb(upgradeRequiredOdbPath):
    return _load(upgradeRequiredOdbPath).get("old", False)


def upgradeOdb(existingOdbPath, upgradedOdbPath):
    _store(upgradedOdbPath, dict(_load(existingOdbPath), old=False))


def openOdb(path, readOnly=False):
    if isUpgradeRequiredForOdb(path):
        raise OdbError("The database is from a previous release of Abaqus.")
    return Odb(path, readOnly)
