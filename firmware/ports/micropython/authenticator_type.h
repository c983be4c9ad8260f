// heartlock.Authenticator: enrols and verifies on the beats that a Monitor finds.
#ifndef HL_MP_AUTHENTICATOR_TYPE_H
#define HL_MP_AUTHENTICATOR_TYPE_H

void hl_mp_define_authenticator(void);

#endif
