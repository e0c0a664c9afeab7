"""The feedback page of one student."""

import re
from html import escape

from .marker import Outcome
from .rows import Row

PAGE = """\
<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="img-src data:">
<title>{title}</title>
<style>
body {{ font: 17px/1.5 system-ui, sans-serif; max-width: 50rem; margin: 2rem auto;
  padding: 0 1rem; color: #222; overflow-wrap: break-word }}
table {{ border-collapse: collapse; width: 100% }}
th, td {{ text-align: left; vertical-align: top; padding: .35rem .5rem;
  border-bottom: 1px solid #ccc }}
tbody th {{ background: #eef1f4 }}
td:last-child {{ white-space: nowrap }}
.failed {{ color: #a33c00 }}
pre {{ white-space: pre-wrap }}
img {{ max-width: 100% }}
blockquote {{ margin: 0; padding-left: 1rem; border-left: 3px solid #ccc }}
section {{ break-inside: avoid }}
</style>
<h1>{title}</h1>
{body}
</html>
"""


def inline(text: str) -> str:
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", escape(text))


def table_row(outcome: Outcome) -> str:
    purpose = inline(outcome.test.purpose)
    why = f"Your answer {outcome.cause or 'did not do what this test asks'}."
    detail = "" if outcome.marks else f'<br><span class="failed">{inline(why)}</span>'
    verdict = "Passed" if outcome.marks else '<b class="failed">Failed</b>'
    marks = f"{outcome.marks} of {outcome.test.marks}"
    return f"<tr><td>{purpose}{detail}</td><td>{verdict}</td><td>{marks}</td></tr>"


def feedback(rows: list[Row]) -> str:
    parts = []
    for row in rows:
        parts.append(f"<h2>{escape(row.lab.title) if row.lab else 'Your hand-in'}</h2>")
        if row.doubtful:
            parts.append("<p>No results are shown, since it is not clear whose work this is.</p>")
            continue
        notes = [f"<p>{inline(note)}</p>" for note in row.notes]
        if not (row.lab and row.result):
            parts += notes
            continue
        written = (
            f"Your written answer is worth {row.lab.written_marks} more, and is marked by hand."
            if row.written
            else f"No written answer was found. It is worth {row.lab.written_marks} more marks."
        )
        if row.total is not None:
            written = (
                f"Your written answer earns {row.written_mark:g} of {row.lab.written_marks}, which "
                f"makes <b>{row.total:g} of {row.lab.out_of + row.lab.written_marks}</b> in all."
            )
        parts += [
            f"<p><b>{row.marks} of {row.lab.out_of} marks</b> from the hidden tests, for "
            f"<code>{escape(row.file)}</code>. {written}</p>",
            *notes,
            "<table><thead><tr><th>What the test checks<th>Result<th>Marks</thead><tbody>",
        ]
        for step in row.lab.steps:
            title = inline(f"Step {step.letter}: {step.title} (`{step.function}`)")
            parts.append(f'<tr><th colspan="3">{title}</th></tr>')
            parts += [table_row(outcome) for outcome in row.result.outcomes if outcome.step is step]
        parts.append(
            "</tbody></table><p>The hidden tests use other inputs than the checks in your "
            "notebook. A step that calls an earlier one is also tried with a correct version of "
            "it, so a mistake costs marks only once.</p>"
        )
    return PAGE.format(title=f"Feedback for {escape(rows[0].owner.label)}", body="\n".join(parts))
