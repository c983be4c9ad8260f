#include "enrolment.h"

#include <string.h>

#include "util/crc32.h"

#define MAGIC 0x4E454C48 // "HLEN"
#define VERSION 1

typedef struct {
    uint32_t magic;
    uint16_t version, feature_count;
    uint32_t model_hash;
} enrolment_header;

typedef uint32_t checksum;

#define OVERHEAD (sizeof(enrolment_header) + sizeof(checksum))

static size_t features_size(const hl_model *model) {
    return model->output_length * sizeof(int16_t);
}

mp_obj_t hl_mp_pack_enrolment(const hl_model *model, const int16_t *features) {
    const enrolment_header header = {MAGIC, VERSION, model->output_length, model->hash};
    const size_t checked = sizeof header + features_size(model);
    uint8_t bytes[OVERHEAD + HL_FEATURES_MAX * sizeof *features];
    memcpy(bytes, &header, sizeof header);
    memcpy(&bytes[sizeof header], features, features_size(model));
    const checksum crc = hl_crc32(bytes, checked);
    memcpy(&bytes[checked], &crc, sizeof crc);
    return mp_obj_new_bytes(bytes, checked + sizeof crc);
}

// The bytes may lie at any address, so their fields are copied out.
static bool read_header(const uint8_t *bytes, size_t size, enrolment_header *header) {
    if (size < OVERHEAD) {
        return false;
    }
    checksum crc;
    memcpy(header, bytes, sizeof *header);
    memcpy(&crc, &bytes[size - sizeof crc], sizeof crc);
    return header->magic == MAGIC && crc == hl_crc32(bytes, size - sizeof crc);
}

void hl_mp_unpack_enrolment(const hl_model *model, mp_obj_t enrolment, int16_t *features) {
    const mp_buffer_info_t buffer = hl_mp_buffer(enrolment, "an enrolment must be bytes");
    const uint8_t *bytes = buffer.buf;
    enrolment_header header;
    if (!read_header(bytes, buffer.len, &header)) {
        mp_raise_msg(hl_mp.value_error, "not an enrolment, or a damaged one");
    }
    if (header.version != VERSION) {
        mp_raise_msg(hl_mp.value_error, "the enrolment needs a newer heartlock");
    }
    if (header.model_hash != model->hash || header.feature_count != model->output_length ||
        buffer.len != OVERHEAD + features_size(model)) {
        mp_raise_msg(hl_mp.value_error, "the enrolment was made with another model");
    }
    memcpy(features, &bytes[sizeof header], features_size(model));
}
