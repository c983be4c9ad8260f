"""Where PhysioNet keeps each database, and which of its files the other commands read."""

from dataclasses import dataclass

from heartlock.datasets.splits import QTDB_OWN_PEOPLE

PHYSIONET = "https://physionet.org/files"
LICENCE = "Open Data Commons Attribution License 1.0"


@dataclass(frozen=True)
class Archive:
    """A zip file that holds a whole database."""

    name: str
    sha256: str


@dataclass(frozen=True)
class Database:
    """One version of a database on PhysioNet."""

    name: str
    title: str
    project: str  # PhysioNet's name for it
    version: str
    records: int
    # A pattern for the files that we keep. No other name from a server ever becomes a path.
    files: str
    within: str = ""  # the server's subfolder that holds the files; not kept locally
    archive: Archive | None = None
    checksums: str = "SHA256SUMS.txt"  # the list, which names files relative to its own folder

    @property
    def page(self) -> str:
        """The URL of the database's description."""
        return f"https://physionet.org/content/{self.project}/{self.version}/"


DATABASES = {
    database.name: database
    for database in (
        Database(
            "mitdb",
            "MIT-BIH Arrhythmia Database",
            project="mitdb",
            version="1.0.0",
            records=48,
            files=r"\d{3}\.(hea|dat|atr)",  # not 102-0.atr, which would pass for a record
        ),
        Database(
            "svdb",
            "MIT-BIH Supraventricular Arrhythmia Database",
            project="svdb",
            version="1.0.0",
            records=78,
            files=r"\d{3}\.(hea|dat|atr)",
        ),
        Database(
            "nstdb",
            "MIT-BIH Noise Stress Test Database",
            project="nstdb",
            version="1.0.0",
            records=15,
            files=r"(bw|em|ma|\d{3}e_?\d+)\.(hea|dat|atr)",
        ),
        Database(
            "cinc2017",
            "PhysioNet/Computing in Cardiology Challenge 2017",
            project="challenge-2017",
            version="1.0.0",
            records=8528,
            files=r"A\d{5}\.(hea|mat)|REFERENCE\.csv",
            within="training2017/",
            # PhysioNet has no list of checksums for this one.
            archive=Archive(
                "training2017.zip",
                "25fdbab36bb6724b66a4d2c26ff89f6b9d6ff87e6aed714d24cf5bf071cd1255",
            ),
        ),
        Database(
            "ludb",
            "Lobachevsky University Electrocardiography Database",
            project="ludb",
            version="1.0.1",
            records=200,
            files=r"\d+\.(hea|dat|i|ii|iii|av[rlf]|v[1-6])",
            within="data/",
        ),
        Database(
            "ptbdb",
            "PTB Diagnostic ECG Database",
            project="ptbdb",
            version="1.0.0",
            records=549,
            files=r"patient\d+/s\d\w+\.(hea|dat|xyz)",
        ),
        Database(
            "ecgiddb",
            "ECG-ID Database",
            project="ecgiddb",
            version="1.0.0",
            records=310,
            files=r"Person_\d+/rec_\d+\.(hea|dat|atr)",
        ),
        Database(
            "vfdb",
            "MIT-BIH Malignant Ventricular Ectopy Database",
            project="vfdb",
            version="1.0.0",
            records=22,
            files=r"\d{3}\.(hea|dat|atr)",
        ),
        Database(
            "cudb",
            "Creighton University Ventricular Tachyarrhythmia Database",
            project="cudb",
            version="1.0.0",
            records=35,
            files=r"cu\d\d\.(hea|dat|atr)",
        ),
        Database(
            "challenge2015",
            "PhysioNet/Computing in Cardiology Challenge 2015",
            project="challenge-2015",
            version="1.0.0",
            records=750,
            files=r"[abftv]\d{3}[ls]\.(hea|mat)",
            within="training/",
            checksums="training/SHA256SUMS",
        ),
        Database(
            "nsrdb",
            "MIT-BIH Normal Sinus Rhythm Database",
            project="nsrdb",
            version="1.0.0",
            records=18,
            files=r"\d{5}\.(hea|dat|atr)",
        ),
        Database(
            "qtdb",
            "QT Database",
            project="qtdb",
            version="1.0.0",
            records=43,  # of 105
            files=rf"{QTDB_OWN_PEOPLE}\.(hea|dat|atr)",
        ),
    )
}
