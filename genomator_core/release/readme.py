"""The note that a recipient reads first."""

import textwrap

from genomator_core.release.decision import Decision
from genomator_core.release.release import Release
from genomator_core.version import __version__

_WIDTH = 78
_LABELS = (
    "synthetic.labels.tsv has each genome's label. Their numbers may have been\nchosen, and need not be the cohort's."
)
_FILESETS = {
    "bed": "The same genomes for PLINK, without phase: plink2 --bfile synthetic",
    "pgen": "The same genomes for PLINK 2: plink2 --pfile synthetic",
}


def _paragraph(text: str, hanging: str = "") -> str:
    """Printable and indented, so that a user's words can neither steer a terminal nor pose as a heading."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(printable, _WIDTH, subsequent_indent=hanging, break_long_words=False, break_on_hyphens=False)


def readme(release: Release, decision: Decision, vcf_sha256: str) -> str:
    genomes, checks = release.synthetic.cohort, release.checks
    verdict = "It met every limit that its owners set." if checks else "No limits were set for it."
    if not all(check.passed for check in checks):
        verdict = "IT BROKE LIMITS THAT ITS OWNERS SET, and was released all the same. The report says why."
    terms = decision.terms.shown(release)
    parts = [
        "SYNTHETIC GENOMES",
        _paragraph(
            f"This release holds {genomes.size:,} synthetic genomes at {len(genomes.sites):,} sites. They were made "
            f"from real people's genomes by Genomator Tuner {__version__} ({release.settings.label}). {verdict}"
        ),
        "\n".join(_paragraph(f"{name}: {text or 'not stated'}", "    ") for name, text in terms.items()),
        "synthetic.vcf.gz  The genomes, with an index beside them. Positions are\n"
        "                  on the source's reference genome.\n"
        "report.html       The evidence, and what these data are and are not fit\n"
        "                  for. It opens in a browser, with no network.",
        *([_LABELS] if genomes.quotas else []),
        *([_FILESETS[decision.plink]] if decision.plink else []),
        _paragraph(
            "Synthetic is not anonymous. These genomes still carry information about real people, and this is not "
            "differential privacy. Do not try to find out who took part, and do not pass the data on beyond the terms "
            "of access. Confirm any finding in real data."
        ),
        f"To look at them: bcftools view synthetic.vcf.gz | less\n\nSHA-256 of synthetic.vcf.gz:\n{vcf_sha256}",
    ]
    return "\n\n".join(parts) + "\n"
