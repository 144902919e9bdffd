"""`econlife init --from`: what it found."""

from ..propose.step import Proposal
from .text import columns, wrapped


def proposal_text(proposal: Proposal) -> str:
    lines = [f"Wrote {proposal.study}. Its comments give the evidence for each column.", ""]
    if proposal.reads:
        lines += [columns([(name, f"<- {place}") for name, place in proposal.reads.items()], "<<"), ""]
    sections = {
        "To settle before it runs": proposal.blocking,
        "The files cannot tell": proposal.questions,
        "Not used": proposal.unused,
    }
    for heading, items in sections.items():
        lines += [heading, *(wrapped(item, "  - ") for item in items), ""] if items else []
    lines += ["Set your discount rate and maximum age in it. Then:", f"  econlife check {proposal.study}"]
    if not proposal.blocking:
        lines.append(f"  econlife run {proposal.study} --out {proposal.study.parent / 'results'}")
    return "\n".join(lines)
