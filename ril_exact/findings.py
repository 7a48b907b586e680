"""What a reading or an analysis has to tell the user, as values."""

from dataclasses import dataclass, field
from typing import Any

# The manual's page on findings gives the cause and the remedy of each. A released code keeps its meaning.
_CODES = {
    "warning": """
        alleles-not-parents assembly-conflict chromosomes-fused files-disagree heterozygote-code
        many-faulty-markers many-stray-calls map-too-long maybe-cut order-doubtful other-files out-of-phase
        parent-sites-doubtful parents-doubtful phase-unsure record-stale recurrent-doubted
        reference-not-called samples-swapped several-families skewed-alleles taken-as-backcross
        too-few-heterozygotes too-many-switches unit-doubtful
        """,
    "notice": """
        alleles-exchanged alleles-unmatched blank-lines calls-without-code chromosome-in-parts
        declaration-unused declared-design-doubted design-doubted design-inferred distorted dominant-markers
        doubtful-lines doubtful-markers encoding-assumed estimate-at-limit family-disagrees family-split
        fit-unsettled foreign-alleles guessed-chromosome heterozygotes-left-out lines-set-aside
        long-chromosome many-crossovers map-of-imputed markers-moved markov-stand-in names-changed
        names-not-found nearest-type no-phenotypes no-position not-genotyped not-in-map not-in-pedigree
        not-written only-in-pedigree order-arbitrary other-family parent-not-uniform parent-sites-unmatched
        parent-untyped parents-found phenotype-as-text phenotypes-pooled positions-made-up reads-dropped
        record-missing record-not-written recurrent-is-b replicates-found selected-lines separate-panels
        short-group stray-calls trust-dropped trust-not-used unlinked-markers vcf-field-faulty weak-linkage
        wide-gaps written-without-map
        """,
    "info": """
        agrees-with-file alleles-not-written alleles-read bins-made bp-interpolated calls-filtered
        calls-without-reads cells-skipped codes-read companion-read controls-left-out design-assumed
        design-read donor-segments error-rate-assumed error-rate-estimated fields-dropped files-merged
        generation-estimated heterozygotes-miscalled hmmlearn-absent layout-assumed learned left-out-as-asked
        likelihoods-not-written map-built map-estimated map-kept markers-placed markers-set-aside
        markers-sorted masked-calls-used model-carried names-made-up names-matched not-segregating
        only-in-companion option-unused order-from-calls oriented-by-neighbours parent-genotypes-read
        parents-read part-not-read pedigree-read phenotypes-not-written positions-from-names record-read
        records-joined repeats-merged replicates-pooled samples-renamed sites-left-out trust-relearned
        unit-assumed unplaced-sites
        """,
}
SEVERITY_OF = {code: severity for severity, codes in _CODES.items() for code in codes.split()}
# These would blame the order, the assembly or the parents for what the families cause.
MISLEADING_IN_SEVERAL_FAMILIES = (
    "alleles-not-parents",
    "assembly-conflict",
    "chromosomes-fused",
    "doubtful-markers",
    "learned",
    "many-faulty-markers",
    "markers-moved",
    "order-doubtful",
    "parents-found",
    "unplaced-sites",
)


@dataclass(frozen=True)
class Finding:
    """One thing that was assumed, learned, set aside or doubted.

    Attributes
    ----------
    code
        A stable name for its kind, such as "out-of-phase". The wording of `text` may change.
    severity
        "warning" if a result may be wrong, "notice" if it is worth a look, or "info".
    text
        A sentence or two, with any remedy.
    lines, markers
        The names of all that it concerns, where it concerns particular ones.
    """

    code: str
    severity: str
    text: str
    lines: tuple[str, ...] = field(default=(), repr=False)
    markers: tuple[str, ...] = field(default=(), repr=False)

    def __str__(self) -> str:
        return f"Warning: {self.text}" if self.severity == "warning" else self.text

    def __deepcopy__(self, _: dict[int, Any]) -> "Finding":
        return self  # pandas copies a table's attrs at every step

    def to_dict(self) -> dict[str, Any]:
        """Ready for JSON."""
        return {**vars(self), "lines": list(self.lines), "markers": list(self.markers)}
