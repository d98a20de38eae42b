"""Each vendor's log gives the same place and cause.

The formats are those of logs in public bug reports. Only Mesa and ANGLE can be run here.
"""

import pytest

from harness.drivers import logs

# Each has a warning on line 3 and an error on line 12, about a variable called `warning`.
LOGS = {
    "Mesa": "0:3(7): warning: `error' used uninitialized\n0:12(5): error: `warning' undeclared\n",
    "Mesa's preprocessor": "0:3(1): preprocessor warning: error is redefined\n"
    "0:12(1): preprocessor error: #error warning\n",
    "NVIDIA": 'Vertex info\n-----------\n0(3) : warning C7050: "error" might be used before set\n'
    '0(12) : error C1503: undefined variable "warning"\n',
    "AMD": "Vertex shader failed to compile with the following errors:\n"
    "WARNING: 0:3: warning(#402) Implicit truncation of error\n"
    "ERROR: 0:12: error(#143) Undeclared identifier: warning\n"
    "ERROR: error(#273) 1 compilation errors.  No code generated\n\n",
    "AMD, on glslang": "WARNING: 0:3: 'error' : deprecated\n"
    "ERROR: 0:12: 'warning' : undeclared identifier \n"
    "ERROR: 0:12: '' : compilation terminated \n"
    "ERROR: 2 compilation errors.  No code generated.\n",
    "Intel": "WARNING: 0:3: 'error'\r\nERROR: 0:12: 'warning' : undeclared identifier \r\n",
    "Apple": "WARNING: 0:3: No error\nERROR: 0:12: Use of undeclared identifier 'warning'\n",
    "ANGLE": "WARNING: 0:3: 'error' : unused\nERROR: 0:12: 'warning' : undeclared identifier\n\0",
}


@pytest.mark.parametrize("log", LOGS.values(), ids=LOGS)
def test_the_severity_and_the_line_are_read_from_the_start_of_each_entry(log):
    warning, error = logs.parse(log)
    assert (warning[:2], error[:2]) == (("warning", 3), ("error", 12))
    assert logs.errors(log) == [error]
    assert "warning" in error.message
    assert not any(character.isdigit() for character in error.message)


def test_a_line_with_no_place_is_kept():
    log = "warning: one\n  which goes on\nerror: two\n(0) : error C5145: three\nOut of resources."
    assert logs.errors(log) == [("error", None, t) for t in ("two", "three", "Out of resources.")]
    assert logs.errors("WARNING: 0:2: warning: all there is") == [
        ("warning", 2, "warning: all there is")
    ]


@pytest.mark.parametrize(
    "log",
    [
        "0:2(12): error: extension `GL_EXT_x' unsupported in vertex shader",
        "0(2) : error C0202: extension GL_EXT_x not supported",
        "ERROR: 0:2: 'GL_EXT_x' : extension is not supported",
        "ERROR: 0:2: '' :  extension 'GL_EXT_x' is not supported",
        "ERROR: 0:2: '#extension' : extension not supported: GL_EXT_x",
    ],
)
def test_a_missing_extension_is_told_from_a_mistake(log):
    assert logs.errors(log)[0].lacks_extension
    assert not any(entry.lacks_extension for text in LOGS.values() for entry in logs.parse(text))


@pytest.mark.parametrize(
    "log",
    [
        "error: Transform feedback varying Out.n undeclared.",
        "Transform feedback varying Out.n does not exist in the vertex shader.",
        "ERROR: Could not find transform feedback binding for 'Out.n.'",
        "error: Varying (named Out.n) specified but not present in the program object.",
    ],
)
def test_an_output_that_the_linker_dropped_is_named(log):
    assert logs.missing_output(log) == "Out.n"
    assert logs.missing_output(LOGS["Mesa"]) is None
