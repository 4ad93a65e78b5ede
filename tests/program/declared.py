"""The names that a header declares directly in the namespace polyvem. It relies on clang-format's layout, in which
just the declarations of a namespace begin in the first column."""

import re

DECLARATION = re.compile(r"""
    (?: struct | class | union | enum (?:\ class)? | concept | using ) \ (?: \[\[.*?\]\]\ | alignas\(.*?\)\ )?
    (?:\w+::)* (\w+)
  | [^(={;]*? \b (?<!::) (operator\W+?(?=\() | \w+) \ ? [(={;\[]
""", re.VERBOSE)


def names_in(text):
    names = set()
    namespaces = []
    for line in re.sub(r"\\\n", " ", text).splitlines():
        line = re.sub(r"^(template <.*>$|template <.*?> (?=struct|class)|\[\[.*?\]\] )", "", line)
        line = re.sub(r"^POLYVEM_ENTITY\((\w+)", r"struct \1Id", line)
        if opened := re.match(r"(?:inline )?namespace ([\w:]*) ?\{", line):
            namespaces.append(opened[1])
        elif line.startswith("} // namespace"):
            namespaces.pop()
        elif namespaces == ["polyvem"] and re.match(r"(?!static_assert|template|requires)[A-Za-z_]", line):
            if found := DECLARATION.match(line):
                names.add(found[1] or found[2])
    return {name for name in names if not name.startswith("operator") or name.isidentifier()}
