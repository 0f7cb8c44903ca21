/** 8051 tasks that never wait, as Intel HEX. Each has a descriptor at 1000 and then the loop in its comment. */
export const NATIVE_LOOPS = {
  // inc r2; mov a,r2; add a,r3; mov r3,a; mov b,#7; mul ab; mov dptr,#300h; movx @dptr,a
  computes: ":10100000AA55FFF50880020000FFFF0AEA2BFB75D6\n:09101000F007A4900300F080F247\n:00000001FF\n",
  // mov dptr,#0FFC1h; movx a,@dptr; inc dptr; movx @dptr,a; cpl p1.0
  "copies one port to another": ":10100000AA55FFF50880020000FFFF90FFC1E0A392\n:05101000F0B29080F633\n:00000001FF\n",
};
