"""`preview`."""

from typing import Any, Unpack

from ..options import takes_options_except
from ..reading.options import Reading, ReadingOptions
from ..reading.preview import Preview, preview_of


@takes_options_except(progress=None)
def preview(data: Any, **options: Unpack[ReadingOptions]) -> Preview:
    """Show how a table would be read, from its first rows alone.

    It gives each column's role with the reason, the first rows as they would be read, the span and
    the step of their times, the warnings that reading would give, and the options that pin it all.
    Where reading would be refused it says why, and lists the candidates. Rows that it takes from an
    iterator or a pipe are gone from there.

    Args:
        data: Anything that `read` takes.
        {options}

    Raises:
        InputError: If there is no table to show, or with `strict` if anything is in doubt.

    >>> import io
    >>> shown = preview(io.StringIO("when,from,to,subject\\n0,a,b,Hi\\n20,b,c,Re: Hi\\n"), delta=5)
    >>> shown.options
    {'columns': 't=when,u=from,v=to', 'delta': 5}
    >>> shown.columns["role"].tolist()
    ['t', 'u', 'v', '']
    """
    reading = Reading.of(options)
    given = {name: value for name, value in options.items() if name in reading.given}
    return preview_of(data, reading, given)
