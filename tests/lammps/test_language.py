"""The input language. LAMMPS runs each script too, and both must print the same."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import lammps_oracle

from openmm_dreiding.core.errors import InputError, Source
from openmm_dreiding.lammps.interpreter.first_stage import FirstStage

SCRIPTS = {
    "substitution": """
        variable x index 3 4
        variable long string "two words"
        variable x index 9
        variable twice equal 2*$x
        variable b2 string found
        variable n string 2
        print "$x$x ${long} ${twice} $(v_twice/7) $(PI:%.3f) $(1e21*v_x) $(1/3:%10.2e)"
        print $(-0.5^2)
        """,
    "evaluated late": """
        variable a equal 1
        variable late equal v_a+1
        variable early equal ${a}+1
        variable quoted equal "v_a + 1"
        variable a equal 10
        variable f format late %.2f
        variable s string a
        variable s string ${s}b
        print "${late} ${early} ${quoted} ${f} $s"
        """,
    "lines and quotes": '''
        print "a # b" # a comment's own quote
        print 'say "hi"'
        pri&
nt "jo&
ined"
        # a comment that goes on &
        print "never"
        print """two
lines"""
        ''',
    "nested loops": """
        variable i loop 3
        label outer
        variable j loop 8 10 pad
        label inner
        if "$j == 9 && $i > 1" then "jump SELF skip"
        print "$i $j"
        label skip
        next j
        jump SELF inner
        next i
        jump SELF outer
        print "$(is_defined(variable,i))"
        """,
    "parallel lists": """
        variable a index x y z
        variable b index 1 2 3
        label top
        print "$a$b"
        next a b
        jump in.script top
        """,
    "branches": """
        variable mode string npt
        variable n equal 3
        if "${mode} == nvt" then "print one" elif "${mode} != npt" "print two" &
           elif "!($n < 3) || 0" "print three" "print 'and $n'" else "print four"
        if "$n >= 4" then "print no" else "variable n equal 5" 'if "$n == 5" then "print five"'
        if $n then "print truthy"
        if "-1 < 1e-3 |^ 0" then "print xor"
        """,
    "includes": """
        variable from string top
        if "1" then "include part.inc" "print after"
        print "${from}"
        variable v file values.txt
        print "$v"
        next v
        print "$v"
        jump part.inc middle
        print "never"
        """,
    "command line": 'variable t index 300\nvariable u index 1\nprint "$t $u ${given}"',
    "clear and delete": """
        variable a index 1
        clear
        print start
        print "$a"
        variable a delete
        variable a equal 2
        print "$a"
        """,
    "state": """
        include in.small
        replicate 1 2 1
        group g type 1 2
        timestep 0.5
        print start
        print "$(atoms) $(bonds) $(dt) $(step) $(count(g)) $(is_file(in.small))"
        print "$(vol:%.6f) $(density:%.6f) $(ly:%.6f) $(zhi:%.6f) $(cellgamma:%.6f)"
        print "$(mass(g):%.6f) $(charge(g):%.6f) $(xcm(g,y):%.6f) $(bound(g,xmax):%.6f)"
        """,
}
FILES = {
    "part.inc": 'print "in ${from}"\nlabel middle\nvariable from string part\nprint "end"\n',
    "values.txt": "# a title\n10\n\n20 # a comment\n",
}
VARIABLES = {"t": "77", "given": "yes"}


@pytest.mark.parametrize("name", SCRIPTS)
def test_script_prints_what_lammps_prints(write, name):
    # The word "start" follows whatever LAMMPS prints of its own accord.
    script = SCRIPTS[name] if "start" in SCRIPTS[name] else "print start\n" + SCRIPTS[name]
    folder = write(**FILES, **{"in.script": script}).parent
    commands = FirstStage(folder / "in.script", VARIABLES).history
    ours = "".join(command.args[0] + "\n" for command in commands if command.name == "print")
    with lammps_oracle.session(folder, VARIABLES) as lammps:
        lammps.commands_list(["echo none", "log printed"])
        lammps.file("in.script")
    theirs = (folder / "printed").read_text()
    assert ours.startswith("start\n")
    assert ours == theirs[theirs.index("start\n") :].partition("Total wall time")[0]


def _combine(operands):
    operators = st.sampled_from(
        ["+", "-", "*", "/", "%", "^", "<", "<=", ">", ">=", "==", "!=", "&&", "||", "|^"]
    )
    functions = st.sampled_from(
        ["sqrt", "exp", "ln", "log", "abs", "sin", "cos", "tan", "atan", "ceil", "floor", "round"]
    )
    return st.one_of(
        st.builds("{}{}{}".format, operands, operators, operands),
        st.builds("({} {} {})".format, operands, operators, operands),
        st.builds("{}{}".format, st.sampled_from("-!"), operands),
        st.builds("{}({})".format, functions, operands),
        st.builds("atan2({},{})".format, operands, operands),
        st.builds("ternary({},{},{})".format, operands, operands, operands),
    )


FORMULAS = st.recursive(
    st.sampled_from(["0", "1", "2", "3", "2.5", ".5", "1e-1", "7.", "PI"]), _combine
)


def test_formulas_have_lammps_s_values(tmp_path):
    (tmp_path / "in").write_text("")
    variables = FirstStage(tmp_path / "in").variables
    compared = []
    with lammps_oracle.session() as lammps:

        @given(st.lists(FORMULAS, min_size=4, max_size=4))
        def compare(formulas):
            for formula in formulas:
                try:
                    ours = variables.evaluate(formula, Source("test"))
                    theirs = lammps.eval(formula)
                except InputError:
                    continue
                except Exception as error:  # LAMMPS alone refuses 0^0
                    assert "0^0" in formula.replace(" ", "") or "power" in str(error).lower()
                    continue
                assert ours == pytest.approx(theirs, rel=1e-12), formula
                compared.append(formula)

        compare()
    assert len(compared) > 100
