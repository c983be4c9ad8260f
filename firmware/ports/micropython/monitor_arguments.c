#include "monitor_arguments.h"

#include "model_type.h"

enum {
    DETECTION,
    BEATS,
    AF,
    VF,
    ONSETS,
    SVT,
    RHYTHM_THRESHOLD,
    GAMMA,
    PAUSE_MS,
    BRADYCARDIA_BPM,
    TACHYCARDIA_BPM,
    RUN_BEATS,
    BIGEMINY_CYCLES,
    ARGUMENTS,
};

static mp_arg_t model_argument(qstr name, uint16_t flags) {
    return (mp_arg_t){(uint16_t)name, MP_ARG_OBJ | flags, {.u_obj = mp_const_none}};
}

static mp_arg_t setting_argument(qstr name, mp_int_t by_default) {
    return (mp_arg_t){(uint16_t)name, MP_ARG_INT | MP_ARG_KW_ONLY, {.u_int = by_default}};
}

static void parse(size_t count, size_t keywords, const mp_obj_t *arguments,
                  mp_arg_val_t values[ARGUMENTS]) {
    const hl_settings usual = hl_settings_default();
    const mp_arg_t allowed[ARGUMENTS] = {
        [DETECTION] = model_argument(MP_QSTR_detection, MP_ARG_REQUIRED),
        [BEATS] = model_argument(MP_QSTR_beats, 0),
        [AF] = model_argument(MP_QSTR_af, 0),
        [VF] = model_argument(MP_QSTR_vf, 0),
        [ONSETS] = {(uint16_t)MP_QSTR_onsets,
                    MP_ARG_OBJ | MP_ARG_KW_ONLY,
                    {.u_obj = mp_const_none}},
        [SVT] = {(uint16_t)MP_QSTR_svt, MP_ARG_BOOL | MP_ARG_KW_ONLY, {.u_bool = false}},
        [RHYTHM_THRESHOLD] = setting_argument(MP_QSTR_rhythm_threshold, usual.rhythm_threshold),
        [GAMMA] = setting_argument(MP_QSTR_gamma, usual.gamma),
        [PAUSE_MS] = setting_argument(MP_QSTR_pause_ms, usual.pause_ms),
        [BRADYCARDIA_BPM] = setting_argument(MP_QSTR_bradycardia_bpm, usual.bradycardia_bpm),
        [TACHYCARDIA_BPM] = setting_argument(MP_QSTR_tachycardia_bpm, usual.tachycardia_bpm),
        [RUN_BEATS] = setting_argument(MP_QSTR_run_beats, usual.run_beats),
        [BIGEMINY_CYCLES] = setting_argument(MP_QSTR_bigeminy_cycles, usual.bigeminy_cycles),
    };
    mp_arg_parse_all_kw_array(count, keywords, arguments, ARGUMENTS, allowed, values);
}

static mp_int_t at_most(mp_arg_val_t value, mp_int_t limit) {
    if (value.u_int < 0 || value.u_int > limit) {
        mp_raise_msg(hl_mp.value_error, "settings must be 0 to 255, and pause_ms up to 65535");
    }
    return value.u_int;
}

static hl_settings settings_from(const mp_arg_val_t values[ARGUMENTS]) {
    hl_settings settings = hl_settings_default();
    settings.rhythm_threshold = (uint8_t)at_most(values[RHYTHM_THRESHOLD], UINT8_MAX);
    settings.gamma = (uint8_t)at_most(values[GAMMA], UINT8_MAX);
    settings.pause_ms = (uint16_t)at_most(values[PAUSE_MS], UINT16_MAX);
    settings.bradycardia_bpm = (uint8_t)at_most(values[BRADYCARDIA_BPM], UINT8_MAX);
    settings.tachycardia_bpm = (uint8_t)at_most(values[TACHYCARDIA_BPM], UINT8_MAX);
    settings.run_beats = (uint8_t)at_most(values[RUN_BEATS], UINT8_MAX);
    settings.bigeminy_cycles = (uint8_t)at_most(values[BIGEMINY_CYCLES], UINT8_MAX);
    if (!hl_settings_are_valid(&settings)) {
        mp_raise_msg(hl_mp.value_error,
                     "settings need gamma 1, 2, 4 or 8, pause_ms >= 1000, "
                     "tachycardia_bpm > bradycardia_bpm, run_beats >= 2 and bigeminy_cycles >= 2");
    }
    return settings;
}

static const hl_model *optional_model(mp_obj_t object, hl_task task, const char *message) {
    return object == mp_const_none ? NULL : hl_mp_model_for(object, task, message);
}

hl_mp_monitor_arguments hl_mp_read_monitor_arguments(size_t count, size_t keywords,
                                                     const mp_obj_t *arguments) {
    mp_arg_val_t values[ARGUMENTS];
    parse(count, keywords, arguments, values);
    hl_mp_monitor_arguments read = {
        .settings = settings_from(values),
        .detection = values[DETECTION].u_obj,
        .beats = values[BEATS].u_obj,
        .af = values[AF].u_obj,
        .vf = values[VF].u_obj,
        .reports_svt = values[SVT].u_bool,
    };
    read.models.detection = hl_mp_model_for(read.detection, HL_TASK_DETECTION,
                                            "detection must be a Model for beat detection");
    read.models.beats =
        optional_model(read.beats, HL_TASK_BEATS, "beats must be a Model for beat classes");
    read.models.af =
        optional_model(read.af, HL_TASK_AF, "af must be a Model for atrial fibrillation");
    read.vf_model =
        optional_model(read.vf, HL_TASK_VF, "vf must be a Model for ventricular fibrillation");
    const mp_obj_t onsets = values[ONSETS].u_obj;
    read.reports_onsets = onsets == mp_const_none ? read.vf_model != NULL : mp_obj_is_true(onsets);
    return read;
}
