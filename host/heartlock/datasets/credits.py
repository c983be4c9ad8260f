"""Who recorded and labelled each public database."""

PHYSIONET_CREDIT = 'Goldberger et al., "PhysioBank, PhysioToolkit, and PhysioNet"'

CREDITS = {
    "challenge2015": (
        'Clifford et al., "The PhysioNet/Computing in Cardiology Challenge 2015: reducing false '
        'arrhythmia alarms in the ICU"'
    ),
    "chapman": (
        'Zheng et al., "A 12-lead electrocardiogram database for arrhythmia research covering more '
        'than 10,000 patients"'
    ),
    "cinc2017": 'Clifford et al., "AF classification from a short single lead ECG recording"',
    "cudb": (
        'Nolle et al., "CREI-GARD, a new concept in computerized arrhythmia monitoring systems"'
    ),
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
    "nsrdb": "The Arrhythmia Laboratory of Beth Israel Hospital, Boston",
    "nstdb": 'Moody, Muldrow and Mark, "A noise stress test for arrhythmia detectors"',
    "ptbdb": (
        'Bousseljot et al., "Nutzung der EKG-Signaldatenbank CARDIODAT der PTB über das Internet"'
    ),
    "ptbxl": 'Wagner et al., "PTB-XL, a large publicly available electrocardiography dataset"',
    "qtdb": (
        'Laguna et al., "A database for evaluation of algorithms for measurement of QT and other '
        'waveform intervals in the ECG"'
    ),
    "svdb": (
        'Greenwald, "Improved detection and classification of arrhythmias in noise-corrupted '
        'electrocardiograms using contextual information"'
    ),
    "vfdb": 'Greenwald, "The development and analysis of a ventricular fibrillation detector"',
}
