import json

from data.presets import load_preset
from fuzzy import explain
from workbench.plots.inference import inference_figure


def test_the_inference_picture_downloads_its_degrees_and_not_its_places_on_the_sheet():
    explanation = explain(load_preset("asmuni"), [0.25, 0.5, 0.5])
    meta = json.loads(inference_figure(explanation).to_json())["layout"]["meta"]
    assert ["membership", "degree", "small", 0.5] in meta["numbers"]
    assert [row[-1] for row in meta["numbers"] if row[0].startswith("firing")] == [0.5, 0.5]
    assert meta["numbers"][-1] == ["output", "difficulty", "", explanation.outputs["difficulty"]]
    assert len(meta["handles"]) == 3
