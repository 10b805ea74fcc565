from covertuav.config.schema import json_schema


def test_every_key_is_described_by_its_docstring():
    schema = json_schema()
    sections = schema["$defs"] | {"top": schema}
    keys = {
        f"{name}.{key}": entry.get("description")
        for name, section in sections.items()
        for key, entry in section.get("properties", {}).items()
    }
    assert [key for key, description in keys.items() if not description] == []
    assert keys["top.style"] == "The look of all figures."
    assert keys["Sweep.epsilon"] == keys["Parameters.epsilon"]
