/* newlib's towlower() and towupper() convert from and to Japanese encodings, but without multibyte
 * locales it leaves the conversions out. Wide characters are then always Unicode. */
#include <locale.h>
#include <wchar.h>

wint_t _jp2uc_l(wint_t character, locale_t locale __attribute__((unused))) { return character; }
wint_t _uc2jp_l(wint_t character, locale_t locale __attribute__((unused))) { return character; }
