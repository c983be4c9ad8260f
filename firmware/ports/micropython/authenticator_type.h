// heartlock.Authenticator: enrols and verifies on the beats that a Monitor finds.
#ifndef HL_MP_AUTHENTICATOR_TYPE_H
#define HL_MP_AUTHENTICATOR_TYPE_H

// Adds the type and its methods to the module.
void hl_mp_define_authenticator(void);

#endif
