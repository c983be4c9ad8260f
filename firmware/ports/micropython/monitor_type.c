#include "monitor_type.h"

hl_mp_monitor *hl_mp_idle_monitor(mp_obj_t object) {
    hl_mp_monitor *self = hl_mp_cast(object, &hl_mp.monitor_type, "expected a Monitor");
    if (self->is_feeding) {
        mp_raise_msg(hl_mp.runtime_error, "the Monitor is in the middle of another feed()");
    }
    return self;
}

static mp_obj_t make_new(const mp_obj_type_t *type, size_t count, size_t keywords,
                         const mp_obj_t *arguments) {
    const hl_mp_monitor_arguments read = hl_mp_read_monitor_arguments(count, keywords, arguments);
    hl_mp_monitor *self = mp_obj_malloc(hl_mp_monitor, type);
    self->arguments = read;
    self->listener = NULL;
    self->is_feeding = false;
    hl_mp_queue_init(&self->queue);
    hl_status status = hl_monitor_init(&self->monitor, &read.settings, &read.models);
    if (status == HL_OK && read.vf_model != NULL) {
        status = hl_monitor_enable_vf(&self->monitor, read.vf_model);
    }
    if (status != HL_OK) {
        mp_raise_msg(hl_mp.value_error, "the core refuses these models or settings");
    }
    if (read.reports_svt) {
        hl_monitor_enable_svt(&self->monitor);
    }
    return MP_OBJ_FROM_PTR(self);
}

static mp_buffer_info_t samples_in(mp_obj_t object) {
    const char *message = "samples must be an array('i') of microvolts";
    const mp_buffer_info_t buffer = hl_mp_buffer(object, message);
    const bool is_32_bit =
        buffer.typecode == 'i' || (buffer.typecode == 'l' && sizeof(long) == sizeof(int32_t));
    if (!is_32_bit) {
        mp_raise_msg(hl_mp.type_error, message);
    }
    return buffer;
}

static void handle_event(void *context, const hl_event *event) {
    hl_mp_monitor *self = context;
    if (event->kind != HL_EVENT_ONSET || self->arguments.reports_onsets) {
        hl_mp_queue_add(&self->queue, event);
    }
    if (event->kind == HL_EVENT_BEAT && self->listener != NULL) {
        self->on_beat(self->listener);
    }
}

static mp_obj_t feed(mp_obj_t object, mp_obj_t samples) {
    const mp_buffer_info_t buffer = samples_in(samples);
    hl_mp_monitor *self = hl_mp_idle_monitor(object);
    self->is_feeding = true;
    hl_monitor_feed(&self->monitor, buffer.buf, buffer.len / sizeof(int32_t), handle_event, self);
    self->is_feeding = false;
    return hl_mp_queue_take(&self->queue);
}
static MP_DEFINE_CONST_FUN_OBJ_2(feed_method, feed);

static mp_obj_t ongoing(mp_obj_t object) {
    const hl_mp_monitor *self = hl_mp_idle_monitor(object);
    mp_obj_t starts = mp_obj_new_dict(0);
    for (hl_episode_kind kind = 0; hl_mp_episode_name(kind) != HL_MP_NO_NAME; kind++) {
        uint32_t start;
        if (hl_monitor_onset(&self->monitor, kind, &start) == HL_ONSET_CERTAIN) {
            hl_mp_put_number(starts, hl_mp_episode_name(kind), start);
        }
    }
    return starts;
}
static MP_DEFINE_CONST_FUN_OBJ_1(ongoing_method, ongoing);

static mp_obj_t alarm(mp_obj_t object) {
    return hl_monitor_alarm(&hl_mp_idle_monitor(object)->monitor) ? mp_const_true : mp_const_false;
}
static MP_DEFINE_CONST_FUN_OBJ_1(alarm_method, alarm);

static mp_obj_t summary(mp_obj_t object) {
    const hl_summary totals = hl_monitor_summary(&hl_mp_idle_monitor(object)->monitor);
    mp_obj_t dict = mp_obj_new_dict(0);
    hl_mp_put_number(dict, MP_QSTR_heart_rate, totals.heart_rate);
    hl_mp_put_number(dict, MP_QSTR_sdnn, totals.sdnn);
    hl_mp_put_number(dict, MP_QSTR_rmssd, totals.rmssd);
    hl_mp_put_number(dict, MP_QSTR_normal_intervals, totals.normal_intervals);
    return dict;
}
static MP_DEFINE_CONST_FUN_OBJ_1(summary_method, summary);

void hl_mp_define_monitor(void) {
    mp_obj_full_type_t *type = &hl_mp.monitor_type;
    hl_mp_define_type(type, MP_QSTR_Monitor, make_new);
    hl_mp_define_method(type, MP_QSTR_feed, &feed_method);
    hl_mp_define_method(type, MP_QSTR_ongoing, &ongoing_method);
    hl_mp_define_method(type, MP_QSTR_alarm, &alarm_method);
    hl_mp_define_method(type, MP_QSTR_summary, &summary_method);
}
