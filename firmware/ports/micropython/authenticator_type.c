#include "authenticator_type.h"

#include "enrolment.h"
#include "model_type.h"
#include "monitor_type.h"

#define USERS_MAX_TEXT MP_STRINGIFY(HL_USERS_MAX)
#define BEATS_MIN_TEXT MP_STRINGIFY(HL_ENROL_BEATS_MIN)

typedef enum {
    JOB_NONE,
    JOB_ENROL,
    JOB_VERIFY,
} job_kind;

typedef struct {
    mp_obj_base_t base;
    hl_mp_monitor *owner;
    mp_obj_t model_object;
    const hl_model *model;
    job_kind job;
    bool wants_beats;
    int16_t *templates; // our own copies, end to end
    size_t users;
    hl_verdict verdict;
    hl_auth auth;
} authenticator;

static authenticator *idle_authenticator(mp_obj_t object) {
    authenticator *self =
        hl_mp_cast(object, &hl_mp.authenticator_type, "expected an Authenticator");
    hl_mp_idle_monitor(MP_OBJ_FROM_PTR(self->owner));
    return self;
}

static void decide(authenticator *self) {
    const int16_t *templates[HL_USERS_MAX];
    for (size_t i = 0; i < self->users; i++) {
        templates[i] = &self->templates[i * self->model->output_length];
    }
    self->verdict = hl_auth_decide(&self->auth, templates, self->users);
}

// The first verdict is final: unlimited retries would eventually accept any stranger.
static void add_beat(void *listener) {
    authenticator *self = listener;
    if (!self->wants_beats || !hl_auth_add_beat(&self->auth, &self->owner->monitor)) {
        return;
    }
    if (self->job == JOB_VERIFY) {
        decide(self);
    }
    self->wants_beats = self->job == JOB_VERIFY && self->verdict.outcome == HL_VERDICT_UNDECIDED;
}

static mp_obj_t make_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                         const mp_obj_t *arguments) {
    mp_arg_check_num(count, keywords, 2, 2, false);
    hl_mp_monitor *owner = hl_mp_idle_monitor(arguments[0]);
    const hl_model *model = hl_mp_model_for(arguments[1], HL_TASK_AUTHENTICATION,
                                            "model must be a Model for authentication");
    if (owner->listener != NULL) {
        mp_raise_msg(hl_mp.value_error, "the Monitor already has an Authenticator");
    }
    authenticator *self = mp_obj_malloc(authenticator, type);
    self->owner = owner;
    self->model_object = arguments[1];
    self->model = model;
    self->job = JOB_NONE;
    self->wants_beats = false;
    owner->on_beat = add_beat;
    owner->listener = self;
    return MP_OBJ_FROM_PTR(self);
}

static void begin(authenticator *self, job_kind job, uint8_t beats) {
    hl_auth_begin(&self->auth, self->model, beats);
    self->job = job;
    self->wants_beats = true;
}

static mp_obj_t enrol(mp_obj_t object) {
    begin(idle_authenticator(object), JOB_ENROL, HL_ENROL_BEATS);
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_1(enrol_method, enrol);

static mp_obj_t *enrolments_in(mp_obj_t sequence, size_t *count) {
    const mp_obj_type_t *type = mp_obj_get_type(sequence);
    if (type != &mp_type_list && type != &mp_type_tuple) {
        mp_raise_msg(hl_mp.type_error, "verify() takes a list of enrolments");
    }
    mp_obj_t *enrolments;
    mp_obj_get_array(sequence, count, &enrolments);
    if (*count == 0 || *count > HL_USERS_MAX) {
        mp_raise_msg(hl_mp.value_error, "verify() takes 1 to " USERS_MAX_TEXT " enrolments");
    }
    return enrolments;
}

static mp_obj_t verify(mp_obj_t object, mp_obj_t sequence) {
    authenticator *self = idle_authenticator(object);
    // First, so that a call that raises cannot leave an earlier acceptance standing.
    self->job = JOB_NONE;
    self->wants_beats = false;

    const mp_obj_t *enrolments = enrolments_in(sequence, &self->users);
    const size_t length = self->model->output_length;
    self->templates = m_malloc(self->users * length * sizeof *self->templates);
    for (size_t i = 0; i < self->users; i++) {
        hl_mp_unpack_enrolment(self->model, enrolments[i], &self->templates[i * length]);
    }
    begin(self, JOB_VERIFY, self->model->verify_beats);
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_2(verify_method, verify);

static mp_obj_t done(mp_obj_t object) {
    return mp_obj_new_bool(!idle_authenticator(object)->wants_beats);
}
static MP_DEFINE_CONST_FUN_OBJ_1(done_method, done);

static mp_obj_t enrolment(mp_obj_t object) {
    authenticator *self = idle_authenticator(object);
    if (self->job != JOB_ENROL) {
        mp_raise_msg(hl_mp.runtime_error, "call enrol() first");
    }
    self->wants_beats = false;
    int16_t features[HL_FEATURES_MAX];
    if (hl_auth_finish(&self->auth, features) < HL_ENROL_BEATS_MIN) {
        mp_raise_msg(hl_mp.runtime_error,
                     "an enrolment needs " BEATS_MIN_TEXT " good beats: call enrol() again");
    }
    return hl_mp_pack_enrolment(self->model, features);
}
static MP_DEFINE_CONST_FUN_OBJ_1(enrolment_method, enrolment);

static qstr outcome_name(hl_outcome outcome) {
    switch (outcome) {
    case HL_VERDICT_ACCEPTED:
        return MP_QSTR_accepted;
    case HL_VERDICT_REJECTED:
        return MP_QSTR_rejected;
    case HL_VERDICT_UNDECIDED:
        break;
    }
    return MP_QSTR_undecided;
}

static mp_obj_t as_dict(const hl_verdict *verdict) {
    const bool is_accepted = verdict->outcome == HL_VERDICT_ACCEPTED;
    mp_obj_t dict = mp_obj_new_dict(0);
    hl_mp_put(dict, MP_QSTR_outcome, MP_OBJ_NEW_QSTR(outcome_name(verdict->outcome)));
    hl_mp_put(dict, MP_QSTR_user, is_accepted ? mp_obj_new_int(verdict->user) : mp_const_none);
    hl_mp_put(dict, MP_QSTR_score, mp_obj_new_int((mp_uint_t)verdict->score));
    hl_mp_put(dict, MP_QSTR_threshold, mp_obj_new_int((mp_uint_t)verdict->threshold));
    hl_mp_put_number(dict, MP_QSTR_beats, verdict->beats);
    return dict;
}

static mp_obj_t verdict(mp_obj_t object) {
    authenticator *self = idle_authenticator(object);
    if (self->job != JOB_VERIFY) {
        mp_raise_msg(hl_mp.runtime_error, "call verify() first");
    }
    if (self->wants_beats) {
        self->wants_beats = false;
        decide(self);
    }
    return as_dict(&self->verdict);
}
static MP_DEFINE_CONST_FUN_OBJ_1(verdict_method, verdict);

void hl_mp_define_authenticator(void) {
    mp_obj_full_type_t *type = &hl_mp.authenticator_type;
    hl_mp_define_type(type, MP_QSTR_Authenticator, make_new);
    hl_mp_define_method(type, MP_QSTR_enrol, &enrol_method);
    hl_mp_define_method(type, MP_QSTR_verify, &verify_method);
    hl_mp_define_method(type, MP_QSTR_done, &done_method);
    hl_mp_define_method(type, MP_QSTR_enrolment, &enrolment_method);
    hl_mp_define_method(type, MP_QSTR_verdict, &verdict_method);
}
