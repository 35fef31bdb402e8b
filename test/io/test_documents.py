import math

import pytest
import yaml

from workpiece_placement.errors import InputError
from workpiece_placement.io.documents import parse_document, parse_documents
from workpiece_placement.io.xml_reader import parse_xml
from workpiece_placement.limits import MAX_COLLECTIONS, MAX_POSES, MAX_URDF_BYTES, MAX_XML_ELEMENTS


@pytest.fixture(params=["libyaml", "python"])
def either_parser(request, monkeypatch):
    if request.param == "python":
        monkeypatch.delattr(yaml, "CSafeLoader", raising=False)


def test_plain_values_mean_what_people_mean(either_parser):
    text = "v: [1e-3, -1E3, .5, 5., +2, 010, 1:30, no, 2024-01-02, '7', !!str 7, True, ~, -.inf]\ny: 1"
    values = [0.001, -1000, 0.5, 5, 2, 10, "1:30", "no", "2024-01-02", "7", "7", True, None, -math.inf]
    assert parse_document(text, "a") == {"v": values, "y": 1}


def test_anchors_and_merges_are_followed(either_parser):
    assert parse_document("a: &p {x: 1, y: 2}\nb: {<<: *p, y: 3}\nc: *p", "a") == {
        "a": {"x": 1, "y": 2},
        "b": {"x": 1, "y": 3},
        "c": {"x": 1, "y": 2},
    }


def test_a_stream_of_documents_may_end_in_a_separator():
    assert parse_documents("x: 1\n---\nx: 2\n---\n", "a") == [{"x": 1}, {"x": 2}]


def test_json_with_a_comment_and_a_trailing_comma_reads_as_yaml():
    assert parse_document('{"x": [1, 2,],  # why\n}', "a.json") == {"x": [1, 2]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("a: 1\n---\na: 2", "2 YAML documents"),
        ("a: 1\nb: 2\na: 3", "line 3: the key 'a' is given twice"),
        ('{"a": {"b": 1, "b": 2}}', "the key 'b' is given twice"),
        ("a:\n\tb: 1", "line 2.*not tabs"),
        ('{"a": 1\n"b": 2}', "line 2.*not valid JSON"),
        ("a: !!python/object/apply:os.getcwd []", "tag .* is not supported"),
        ("a: &loop [*loop]", "refers to nothing"),
        ("? [1]\n: 2", "a key must be plain text"),
        ("<<: 3", "only merge mappings"),
        ("a: \x07", "not valid YAML"),
    ],
)
def test_a_broken_document_is_refused_with_its_cause(either_parser, text, cause):
    source = "job.json" if text.startswith("{") else "job.yaml"
    with pytest.raises(InputError, match=f"^{source}: .*{cause}"):
        parse_document(text, source)


def alias_chain(levels, form):
    return "a0: &a0 {x: 1}\n" + "".join(f"a{n + 1}: &a{n + 1} {form.replace('@', f'*a{n}')}\n" for n in range(levels))


PAST_A_LIMIT = {
    "alias bomb": lambda: alias_chain(12, "[@, @, @, @, @, @, @, @, @]"),
    "merge bomb": lambda: alias_chain(12, "{<<: [@, @, @, @, @, @, @, @, @]}"),
    "nesting by aliases": lambda: alias_chain(100, "[@]"),
    "nested YAML": lambda: "a: " + "[" * 100_000,
    "nested JSON": lambda: "[" * 100_000 + "]" * 100_000,
    "slightly nested JSON": lambda: "[" * 100 + "]" * 100,
    "empty lists": lambda: "[" + "[]," * MAX_COLLECTIONS + "[]]",
    "poses": lambda: '{"poses": [' + '{"position": {}},' * MAX_POSES + '{"position": {}}]}',
}


@pytest.mark.parametrize("kind", PAST_A_LIMIT)
def test_a_document_past_a_limit_is_refused(kind):
    with pytest.raises(InputError, match="limit of|maximum nesting"):  # newer PyYAML stops some by itself
        parse_document(PAST_A_LIMIT[kind](), "a")


XML_PAST_A_LIMIT = {
    "entities": lambda: '<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><r n="&b;"/>',
    "external definitions": lambda: '<!DOCTYPE r SYSTEM "other.dtd"><r/>',
    "nesting": lambda: "<a>" * 100_000,
    "elements": lambda: "<r>" + "<a/>" * MAX_XML_ELEMENTS + "</r>",
    "size": lambda: "<r>" + " " * MAX_URDF_BYTES + "</r>",
}


@pytest.mark.parametrize("kind", XML_PAST_A_LIMIT)
def test_xml_past_a_limit_is_refused(kind):
    with pytest.raises(InputError, match="limit of|DOCTYPE"):
        parse_xml(XML_PAST_A_LIMIT[kind]())


def test_xml_may_follow_empty_lines_and_declare_any_encoding():
    assert parse_xml('\n\n<?xml version="1.0" encoding="UTF-16"?><r n="ü"/>').get("n") == "ü"
    with pytest.raises(InputError, match="line 4: not valid XML"):
        parse_xml("\n\n<r>\n</s>")
