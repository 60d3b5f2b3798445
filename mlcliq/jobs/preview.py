"""The public function `preview`."""

from typing import Any, Unpack

from ..options import takes_options_except
from ..reading.options import Reading, ReadingOptions
from ..reading.preview import Preview, preview_of


@takes_options_except(progress=None)
def preview(data: Any, **options: Unpack[ReadingOptions]) -> Preview:
    """Show how a table would be read, from its first rows alone.

    Print the result to see each column's role and the reason for it, the first rows as they
    would be read, the span and the step of their times, and any warnings. It ends with the
    options that read the table with nothing left to guess. If `read` would refuse the table,
    the preview says why, and lists the options that could settle it.

    Parameters
    ----------
    data : path, file object, DataFrame or iterable
        Any input that `read` takes. Rows that are taken from an iterator or a pipe are
        consumed.

    Returns
    -------
    Preview
        A report. Print it, or show it in a notebook, to see all of it. Its attributes are:

        - ``columns``: a frame with a row for each column of the table, which gives its
          ``name``, its ``role``, the ``reason`` for that role, and a summary of what it
          ``holds``. The role is empty for a column that is left out.
        - ``rows``: a frame of the first rows as they would be read, before delta is added.
          It is None if the table would be refused.
        - ``options``: a dict of the options with which `read` reads the table in this way,
          with nothing left to guess. It is empty if the table would be refused.
        - ``warnings``: a list of the warnings that reading these rows would give.
        - ``refusal``: the reason why the table would be refused, or None.
        - ``candidates``: a list of the options that could settle a refusal, each with the
          case in which it is right.

    Other Parameters
    ----------------
    {all_options}

    Raises
    ------
    InputError
        If there is no table to show. With `strict`, also if anything is in doubt.

    See Also
    --------
    read : Read the whole input.

    Examples
    --------
    >>> import mlcliq
    >>> import io
    >>> text = "when,from,to,subject\\n0,a,b,Hi\\n20,b,c,Re: Hi\\n"
    >>> report = mlcliq.preview(io.StringIO(text), delta=5)
    >>> report.columns["role"].tolist()
    ['t', 'u', 'v', '']
    >>> report.options
    {'columns': 't=when,u=from,v=to', 'delta': 5}
    """
    reading = Reading.of(options)
    given = {name: value for name, value in options.items() if name in reading.given}
    return preview_of(data, reading, given)
