"""Who recorded and labelled each public database."""

PHYSIONET_CREDIT = 'Goldberger et al., "PhysioBank, PhysioToolkit, and PhysioNet"'

CREDITS = {
    "cinc2017": 'Clifford et al., "AF classification from a short single lead ECG recording"',
    "ecgiddb": 'Lugovaya, "Biometric human identification based on electrocardiogram"',
    "heartprint": (
        'Islam et al., "Heartprint: a dataset of multisession ECG signal with long interval '
        'captured from fingers for biometric recognition"'
    ),
    "ludb": (
        'Kalyakulina et al., "LUDB: a new open-access validation tool for electrocardiogram '
        'delineation algorithms"'
    ),
    "mitdb": 'Moody and Mark, "The impact of the MIT-BIH Arrhythmia Database"',
    "nstdb": 'Moody, Muldrow and Mark, "A noise stress test for arrhythmia detectors"',
    "ptbdb": (
        'Bousseljot et al., "Nutzung der EKG-Signaldatenbank CARDIODAT der PTB über das Internet"'
    ),
    "svdb": (
        'Greenwald, "Improved detection and classification of arrhythmias in noise-corrupted '
        'electrocardiograms using contextual information"'
    ),
}
