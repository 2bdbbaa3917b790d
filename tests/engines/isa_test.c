#include "tests/support/support.h"

#include "toolchain/isa/isa.h"

TEST(known_words_disassemble) {
  static const struct {
    uint32_t word, next;
    const char *text;
  } cases[] = {
      {0x00400000, 0, "nop"},
      {0x06400000, 0, "ret"},
      {0x06000000, 0, "retnd"},
      {0x06401004, 0, "call $r1"},
      {0x02820181, 0, "lwm $r1 = [$r0 + 1]"},
      {0x02CA2183, 0, "shl [$r2 + 3] = $r3"},
      {0x4CFFFFFE, 0, "(!$p1) br -2"},
      {0x87C22000, 0x12345, "add $r1 = $r2, 0x12345"},
      {0x82401026, 0x0202A1C7, "{ mts $st = $r1 ; pand $p1 = !$p2, $p3 }"},
      {0x80400000, 0x06400000, ".word 0x80400000, 0x06400000"},
      {0x05C00000, 0, ".word 0x05c00000"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    char text[ISA_TEXT_BYTES];
    unsigned words = isa_disassemble(cases[i].word, cases[i].next, text);
    assert_string_equal(text, cases[i].text);
    assert_int_equal(words, 1 + (cases[i].word >> 31));
  }
}

TEST(every_instruction_decodes_as_itself) {
  for (size_t i = 0; i < isa_instruction_count; i++) {
    const IsaInstruction *instruction = &isa_instructions[i];
    assert_ptr_equal(isa_lookup(instruction->mnemonic, instruction->format), instruction);
    IsaOp op = isa_op(instruction);
    uint32_t words[2];
    isa_encode_bundle(&op, NULL, words);
    IsaBundle bundle = isa_decode(words[0], words[1]);
    assert_ptr_equal(isa_instruction_of(&bundle.slot[0]), instruction);
  }
}

TEST(exactly_the_unassigned_opcodes_are_illegal) {
  for (uint32_t opcode = 0; opcode < 32; opcode++) {
    bool illegal = (opcode >= 13 && opcode <= 15) || opcode == 23 || (opcode >= 26 && opcode <= 30);
    uint32_t word = opcode << 22 | (opcode == 9 ? 0x20 : 0);
    assert_int_equal(isa_decode(word, 0).slot[0].format == ISA_ILLEGAL, illegal);
  }
}

TEST(only_a_branch_has_a_signed_immediate) {
  IsaOp branch = isa_op(isa_lookup("br", ISA_CFLI));
  IsaOp call = isa_op(isa_lookup("call", ISA_CFLI));
  branch.immediate = call.immediate = -0x200000;
  assert_true(isa_immediate_fits(&branch));
  assert_false(isa_immediate_fits(&call));
  branch.immediate = call.immediate = 0x200000;
  assert_false(isa_immediate_fits(&branch));
  assert_true(isa_immediate_fits(&call));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(known_words_disassemble),
      cmocka_unit_test(every_instruction_decodes_as_itself),
      cmocka_unit_test(exactly_the_unassigned_opcodes_are_illegal),
      cmocka_unit_test(only_a_branch_has_a_signed_immediate),
  };
  return cmocka_run_group_tests_name("isa", tests, NULL, NULL);
}
