// The wearer's own beats fail to match for two reasons that are no fault of theirs: the electrodes
// are swapped, or R and S are so alike in size that the enrolment took the other one for R. Where
// either is likely, a verification collects its beats once more, and reads them the other way.
#ifndef HL_SECOND_READING_H
#define HL_SECOND_READING_H

#include "heartlock.h"

// Writes one beat's inputs as `auth` reads them. Returns false as hl_model_inputs_cut() does.
bool hl_second_reading_cut(hl_auth *auth, const hl_recording *recording, int16_t *inputs);

// After a rejection, restarts `auth` on a second reading if one may help. Returns whether it did.
bool hl_second_reading_begin(hl_auth *auth, const hl_verdict *rejection,
                             const int16_t *const *templates, size_t count);

#endif
