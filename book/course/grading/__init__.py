"""`make grade`: find the hand-ins, run each in a kernel against the hidden tests, and report.

Finding them: `files`, `notebook`, `layouts`, `handins` and `written`.
Marking them: `batch` and `marker`, with `kernel` and `watchdog`; `examiner` runs inside the kernel.
Labs that were begun on an earlier release: `earlier`.
The results: `rows`, `report`, `answers_page`, `sheets`, `gradebooks` and `folder`.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
# Two causes of a failed test that the kernel reports, and that the marker must tell from the rest.
BLANK, MISSING = "is blank", "is missing"
