// Turns the monitor's events into the records of a reply.
#ifndef HL_EVENT_RECORDS_H
#define HL_EVENT_RECORDS_H

#include "heartlock.h"
#include "link/reply.h"

// Bytes of reply for the onset and the end of one episode.
#define HL_EPISODE_RECORDS_SIZE (HL_RECORD_SIZE(hl_msg_onset) + HL_RECORD_SIZE(hl_msg_episode))

// Bytes of reply that beats and alarms may not use, so that no episode is lost for lack of room.
#define HL_ROOM_FOR_EPISODES (HL_EPISODE_KINDS * HL_EPISODE_RECORDS_SIZE)

// Whether the reply's host is told of this kind, as the protocol numbers them. A host of revision 0
// knows neither supraventricular runs nor the button.
bool hl_reply_has_kind(const hl_reply *reply, uint8_t kind);

// The number under which the reply's host is told of an hl_episode_kind. A host of revision 0 does
// not know VF, and gets the nearest kind that it does know.
uint8_t hl_reply_episode_kind(const hl_reply *reply, uint8_t kind);

// Adds the event's record, if there is room. `window_model` names the class of a window.
void hl_reply_add_event(hl_reply *reply, const hl_event *event, const hl_model *window_model);

#endif
