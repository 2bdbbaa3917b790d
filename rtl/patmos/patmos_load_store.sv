// Loads and stores: address and data as the bundle issues, and the loaded value a stage later.
// Local space is decoded here, and the data scratchpad lives here.
module patmos_load_store (
  input  logic            clk_i,
  input  logic            rst_ni,
  input  logic            advance_i,

  // The execute stage
  input  patmos_pkg::op_e op_i,
  input  logic [4:0]      load_type_i,   // size and area
  input  logic [4:0]      store_type_i,
  input  logic            local_mode_i,
  input  logic [31:0]     base_i,
  input  logic [31:0]     offset_i,
  input  logic [31:0]     source_i,

  // The access that issues in this cycle
  output logic            load_o,
  output logic            store_o,
  output logic [1:0]      area_o,
  output logic [31:2]     addr_o,
  output logic [3:0]      byte_en_o,
  output logic [31:0]     data_o,
  output logic [2:0]      device_cmd_o,
  output logic            code_write_o,  // to the instruction scratchpad

  // The memory stage
  input  logic [31:0]     stack_data_i,
  input  logic [31:0]     global_data_i,
  input  logic [1:0]      device_resp_i,
  input  logic [31:0]     device_data_i,
  output logic            stall_o,
  output logic            illegal_access_o,
  output logic [31:0]     load_data_o
);

  localparam logic [3:0] NetworkSpace = 4'hE;  // absent, so an access there never completes
  localparam logic [3:0] DeviceSpace = 4'hF;

  logic [31:0]        address;
  logic [2:0]         size;
  patmos_pkg::width_e width, width_q;
  logic               to_device, scratchpad_write;

  logic               load_q, to_device_q, signed_q;
  logic [1:0]         area_q, byte_q;
  logic [31:0]        scratchpad_data, word;

  assign load_o  = op_i == patmos_pkg::OpLoad;
  assign store_o = op_i == patmos_pkg::OpStore;
  assign address = base_i + offset_i;
  assign addr_o  = address[31:2];

  always_comb begin
    size             = '0;
    width            = patmos_pkg::WidthWord;
    area_o           = patmos_pkg::AreaStack;
    byte_en_o        = 4'b1111;
    data_o           = source_i;
    to_device        = 1'b0;
    device_cmd_o     = ocp_pkg::CmdIdle;
    scratchpad_write = 1'b0;
    code_write_o     = 1'b0;

    if (load_o || store_o) begin
      {size, area_o} = load_o ? load_type_i : store_type_i;
      if (local_mode_i && area_o == patmos_pkg::AreaCached) area_o = patmos_pkg::AreaLocal;

      // The bytes that a narrow store leaves alone keep the source's, which devices do see.
      if (size == 3'd1 || (load_o && size == 3'd3)) begin
        width     = patmos_pkg::WidthHalf;
        byte_en_o = address[1] ? 4'b0011 : 4'b1100;
        if (!address[1]) data_o[31:16] = source_i[15:0];
      end else if (size == 3'd2 || (load_o && size == 3'd4)) begin
        width     = patmos_pkg::WidthByte;
        byte_en_o = 4'b1000 >> address[1:0];
        for (int i = 1; i < 4; i++) if (byte_en_o[i]) data_o[8*i+:8] = source_i[7:0];
      end

      if (area_o == patmos_pkg::AreaLocal) begin
        if (address[31:28] == DeviceSpace) begin
          to_device    = 1'b1;
          device_cmd_o = load_o ? ocp_pkg::CmdRead : ocp_pkg::CmdWrite;
        end else if (address[31:28] == NetworkSpace) begin
          to_device = 1'b1;
        end else begin
          scratchpad_write = store_o && !address[16];
          code_write_o     = store_o && address[31:16] == 16'd1;
        end
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (!rst_ni) begin
      to_device_q <= 1'b0;
    end else if (advance_i) begin
      to_device_q <= to_device;
      load_q      <= load_o;
      if (load_o) begin
        area_q   <= area_o;
        width_q  <= width;
        signed_q <= size <= 3'd2;
        byte_q   <= address[1:0];
      end
    end
  end

  assign stall_o = to_device_q && device_resp_i == ocp_pkg::RespNone;
  assign illegal_access_o = to_device_q && device_resp_i == ocp_pkg::RespError;

  always_comb begin
    word        = '0;
    load_data_o = '0;
    if (load_q && !illegal_access_o) begin
      unique case (area_q)
        patmos_pkg::AreaStack: word = stack_data_i;
        patmos_pkg::AreaLocal: word = to_device_q ? device_data_i : scratchpad_data;
        default:               word = global_data_i;
      endcase

      unique case (width_q)
        patmos_pkg::WidthHalf: begin
          word        = word << {byte_q[1], 4'b0000};
          load_data_o = {{16{signed_q && word[31]}}, word[31:16]};
        end
        patmos_pkg::WidthByte: begin
          word        = word << {byte_q, 3'b000};
          load_data_o = {{24{signed_q && word[31]}}, word[31:24]};
        end
        default: load_data_o = word;
      endcase
    end
  end

  patmos_ram #(
    .AddrBits(9)
  ) u_scratchpad (
    .clk_i,
    .read_i         (load_o),
    .read_addr_i    (address[10:2]),
    .read_data_o    (scratchpad_data),
    .write_i        (scratchpad_write),
    .write_addr_i   (address[10:2]),
    .write_byte_en_i(byte_en_o),
    .write_data_i   (data_o)
  );

endmodule
