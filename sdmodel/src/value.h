/* From the text of a key's value to its field. */
#ifndef SDMODEL_VALUE_H
#define SDMODEL_VALUE_H

#include "sdmodel/src/config.h"

/* `holder` is the SdmConfig or FaultConfig that has the field. A failure leaves it as it was. */
bool sdmi_value_set(const Key *key, void *holder, const char *text, SdmError *error);
void sdmi_value_initialise(const Key *key, void *holder);
bool sdmi_value_is_set(const Key *key, const void *holder);

#endif
