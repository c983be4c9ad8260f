"""The recipes of the authentication methods."""

from typing import Annotated, Literal

from msgspec import Meta

from heartlock.link.messages import COSINE_ONE, GAMMA_QUARTERS
from heartlock.model import blob
from heartlock.model.blob import Anchor, Filter, Form, Segment
from heartlock.model.layers import BLOCK_SIDE
from heartlock.model.recipe_parts import (
    Common,
    Count,
    CountOrZero,
    NotNegative,
    Positive,
    Share,
    Table,
)
from heartlock.model.sparse import BLOCKS_PER_ROW_MAX

Beats = Annotated[int, Meta(gt=0, le=30)]
Rate = Annotated[float, Meta(gt=0, lt=1)]
People = Annotated[int, Meta(gt=1)]
FilterName = Literal["noise", "peak", "qrs", "band_5_40", "band_1_40", "band_5_50", "low_pass"]
Blocks = Annotated[int, Meta(gt=0, le=BLOCKS_PER_ROW_MAX)]
Width = Annotated[int, Meta(gt=0, multiple_of=BLOCK_SIDE)]

# The published methods' beat: 640 ms, starting 240 ms before the R peak.
PAPER_BEAT = Segment(Filter.NOISE, Anchor.R, -60, 160)
_JOINED_LENGTH = 1000  # values in the contrastive network's input
_PIECE_FORMS = {"npd": Form.SECONDS, "r2r": Form.R_TO_R, "p2t": Form.P_TO_T}


class Decision(Table, frozen=True):
    """Which beats are valid, and how many of them make a verdict."""

    beats: Beats = 4
    beats_max: Beats | None = None  # the most beats to use while the score is within the margins
    group: Annotated[int, Meta(gt=0, le=12)] = 1  # beats in one run of the network
    gate: Literal["none", "outliers", "variation", "agreement"] = "outliers"  # selects valid beats
    gamma: float = 0.5  # the outlier rules' margin, in standard deviations
    accept_margin: Share = 0.0  # how far above the threshold a score accepts at once
    reject_margin: Share = 0.0  # how far below the threshold a score rejects at once
    false_accept_rate: Rate = 0.01  # the target for which the threshold is set
    watch_false_accept_rate: Rate = 0.01  # the same for continuous matching, per group of beats

    def __post_init__(self) -> None:
        if self.gamma not in GAMMA_QUARTERS:
            raise ValueError("gamma must be 0.25, 0.5, 1 or 2")
        if self.gate in ("outliers", "variation") and self.group > 1:
            raise ValueError("the outlier rules need a group of 1")
        if self.beats_max is not None and self.beats_max < self.beats:
            raise ValueError("beats_max cannot be less than beats")

    def model(self, name: str, inputs: tuple[Segment, ...]) -> blob.Model:
        """Returns a model without layers or thresholds, for extracting the network's inputs."""
        rule = blob.Decision(
            accept_margin=round(self.accept_margin * COSINE_ONE),
            reject_margin=round(self.reject_margin * COSINE_ONE),
            beats_max=self.beats_max or self.beats,
            group=self.group,
            gate=blob.Gate[self.gate.upper()],
        )
        gamma = GAMMA_QUARTERS[self.gamma]
        return blob.Model(
            name, inputs, verify_beats=self.beats, gamma_quarters=gamma, decision=rule
        )


class AuthRecipe(Common, frozen=True, kw_only=True):
    """An authentication network that the firmware runs."""

    weight_bits: Annotated[int, Meta(ge=2, le=16)]
    decision: Decision
    learnt_whole: tuple[str, ...] = ()  # databases from which nobody is held aside
    also_learnt: tuple[Literal["chapman", "ptbxl"], ...] = ()  # further databases, if present

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The network's inputs, in order."""
        raise NotImplementedError

    def model(self) -> blob.Model:
        """Returns a model without layers or thresholds, for extracting the network's inputs."""
        return self.decision.model(self.name, self.segments)


class SparseLayer(Table, frozen=True):
    """A block-sparse layer: each neuron reads `blocks_per_row` blocks of eight inputs."""

    neurons: Width
    blocks_per_row: Blocks


class Cycles(AuthRecipe, frozen=True, kw_only=True, tag="cycles"):
    """The default method: a block-sparse network on the mean of rate-normalised beats."""

    layers: Annotated[tuple[SparseLayer, ...], Meta(min_length=1)]
    steps: Count
    people_per_batch: People
    learning_rate: Positive
    weight_decay: NotNegative
    temperature: Positive
    margin: NotNegative

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The rate-normalised beat."""
        return (blob.CYCLE,)


class Branch(Table, frozen=True):
    """One of the Lasso method's parallel networks, and the segment that it reads."""

    filter: FilterName
    anchor: Literal["r", "q"]
    start: Annotated[int, Meta(ge=-blob.SEGMENT_REACH)]  # samples from the anchor
    length: Count  # samples
    weights_per_neuron: Count

    def __post_init__(self) -> None:
        if self.start + self.length > blob.SEGMENT_REACH:
            raise ValueError(
                f"a segment must end within {blob.SEGMENT_REACH} samples of its anchor"
            )
        if self.weights_per_neuron > self.length:
            raise ValueError("a neuron cannot have more weights than inputs")

    @property
    def segment(self) -> Segment:
        """The branch's input, as the blob describes it."""
        band, anchor = Filter[self.filter.upper()], Anchor[self.anchor.upper()]
        return Segment(band, anchor, self.start, self.length)


class LassoTraining(Table, frozen=True):
    """The [training] table of a Lasso recipe."""

    neurons: Count  # in each branch
    distorted_copies: CountOrZero  # augmented copies of each recording
    pretraining_steps: Count
    dense_steps: Count  # before pruning
    sparse_steps: CountOrZero  # after pruning
    people_per_batch: People
    learning_rate: Positive
    verification_weight: float  # relative to the identification loss
    margin: Positive
    pruning: Literal["lasso", "magnitude"] = "lasso"


class Lasso(AuthRecipe, frozen=True, kw_only=True, tag="lasso"):
    """The parallel sparse networks of Yin et al., pruned by Lasso regression."""

    training: LassoTraining
    branches: Annotated[tuple[Branch, ...], Meta(min_length=1)]

    @property
    def segments(self) -> tuple[Segment, ...]:
        """One segment for each branch."""
        return tuple(branch.segment for branch in self.branches)


class BlockSparse(AuthRecipe, frozen=True, kw_only=True, tag="block-sparse"):
    """A block-sparse network with low-precision weights, on one beat."""

    weight_bits: Annotated[int, Meta(ge=1, le=16)]  # one bit is stored as two
    layers: Annotated[tuple[SparseLayer, ...], Meta(min_length=1)]
    weight_range: Positive  # weights are clipped to plus or minus this
    dropout: Share
    distorted_copies: CountOrZero
    steps: Count
    people_per_batch: People
    learning_rate: Positive

    @property
    def segments(self) -> tuple[Segment, ...]:
        """The published methods' beat."""
        return (PAPER_BEAT,)


class ConvolutionLayer(Table, frozen=True):
    """A one-dimensional convolution, followed by ReLU and by pooling over two values."""

    channels: Count
    width: Count
    stride: Count = 1


class Contrastive(AuthRecipe, frozen=True, kw_only=True, tag="contrastive"):
    """The self-supervised convolutional network of Wang et al."""

    segmentation: Literal["npd", "r2r", "p2t"]  # no peak detection, R to R, or P to T
    framework: Literal["siamese", "triplet", "logistic"]
    margin: Positive
    pruning: Share  # the share of weights set to zero
    layers: Annotated[tuple[ConvolutionLayer, ...], Meta(min_length=1)]
    features: Count  # the number of outputs
    distorted_copies: CountOrZero
    steps: Count
    records_per_batch: People
    learning_rate: Positive
    is_absolute: bool = False  # the loss takes the correlation's magnitude
    shuffles_pieces: bool = False  # each segment's pieces come in a new order at every step

    def __post_init__(self) -> None:
        if self.decision.gate != "none" or _JOINED_LENGTH % self.decision.group:
            raise ValueError(f"pieces need no gate, and a group that divides {_JOINED_LENGTH}")

    @property
    def segments(self) -> tuple[Segment, ...]:
        """One input: a group of pieces, resampled and joined end to end."""
        form = _PIECE_FORMS[self.segmentation]
        return (Segment(Filter.LOW_PASS, Anchor.R, 0, _JOINED_LENGTH, form),)


class Wristband(Common, frozen=True, kw_only=True, tag="wristband"):
    """One classifier for each user. These run on the host, not in the firmware."""

    classifier: Literal["time", "wavelet", "cnn"]
    intruders: Count  # how many other people each classifier is trained against
    trees: Count = 100
    steps: Count = 200
