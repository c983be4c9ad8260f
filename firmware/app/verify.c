// Matches a few beats against the stored templates.
#include <string.h>

#include "job.h"

static bool is_candidate(const hl_job *job, const hl_user *user) {
    return job->name[0] == '\0' || memcmp(user->name, job->name, HL_NAME_SIZE) == 0;
}

uint8_t hl_verify_begin(hl_job *job, const char name[HL_NAME_SIZE]) {
    job->kind = HL_JOB_NONE;
    if (job->model == NULL) {
        return HL_STATUS_NO_MODEL;
    }
    uint8_t status = hl_vault_status(job->vault);
    if (status != HL_STATUS_OK) {
        return status;
    }
    if (job->vault->user_count == 0) {
        return HL_STATUS_NO_USERS;
    }
    if (name[0] != '\0' && hl_vault_find(job->vault, name) == NULL) {
        return HL_STATUS_NO_SUCH_USER;
    }
    status = hl_enrol_refresh_templates(job);
    if (status != HL_STATUS_OK) {
        return status;
    }
    memcpy(job->name, name, HL_NAME_SIZE);
    hl_pipeline_authenticate(&job->pipeline, job->model, job->model->verify_beats);
    job->kind = HL_JOB_VERIFY;
    return HL_STATUS_OK;
}

static void judge(const hl_job *job, const int16_t *features, hl_msg_verdict *verdict) {
    const hl_user *best = NULL;
    for (size_t i = 0; i < job->vault->user_count; i++) {
        const hl_user *user = job->vault->users[i];
        if (!is_candidate(job, user) || user->beats == 0) {
            continue;
        }
        const int16_t score = hl_auth_score(job->model, features, user->features);
        if (best == NULL || score > verdict->score) {
            best = user;
            verdict->score = score;
        }
    }
    verdict->outcome = HL_OUTCOME_REJECTED;
    if (best != NULL && verdict->score >= verdict->threshold) {
        verdict->outcome = HL_OUTCOME_ACCEPTED;
        memcpy(verdict->name, best->name, HL_NAME_SIZE);
    }
}

void hl_verify_finish(hl_job *job, hl_reply *reply) {
    job->kind = HL_JOB_NONE;
    if (!job->pipeline.has_enough_beats) {
        hl_pipeline_end(&job->pipeline, reply);
    }
    int16_t features[HL_FEATURES_MAX];
    hl_msg_verdict verdict = {
        .time = job->pipeline.last_beat,
        .outcome = HL_OUTCOME_UNDECIDED,
        .beats = hl_auth_finish(&job->pipeline.auth, features),
        .threshold = job->model->threshold,
    };
    if (verdict.beats == job->model->verify_beats) {
        judge(job, features, &verdict);
    }
    hl_reply_add(reply, HL_TAG_VERDICT, &verdict, sizeof verdict);
}
