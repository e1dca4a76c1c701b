// A CCSDS telemetry link. Run it with `make`.
//
//   510 bytes -> CRC -> 512 -> Reed-Solomon -> 576 -> channel -> Reed-Solomon -> CRC
//
// The CRC is the transfer frame's error control field. Four words of the (255,239) code, each
// shortened by 111 bytes, are interleaved. Each corrects 8 bytes, so together they correct a burst
// of 32. The sync marker and the randomizer are left out: tlast marks the end of a frame.
module telemetry_link;
  localparam FRAMES = 5, DATA_BYTES = 510, CODED_BYTES = 576, LONGEST_BURST = 32;
  // The channel loses one byte of this frame.
  localparam SLIPPING_FRAME = 3;

  // How many bytes of each frame the channel spoils, and from where.
  function integer burst(input integer frame);
    case (frame)
      1: burst = 32;
      2: burst = 33;
      4: burst = 19;
      default: burst = 0;
    endcase
  endfunction

  function integer burst_start(input integer frame);
    burst_start = 3 + 125 * frame;
  endfunction

  function [7:0] telemetry(input integer frame, input integer place);
    telemetry = place * place / 7 + 31 * frame;
  endfunction

  reg clk = 0, rst = 1;
  integer clocks = 0;
  always #5 clk = !clk;
  always @(posedge clk) begin
    rst <= 0;
    clocks <= clocks + 1;
  end

  task fail(input [8*48-1:0] what);
    begin
      $display("FAIL: %0s", what);
      $fatal(1);
    end
  endtask

  // ---- The spacecraft ----
  integer sent = 0;
  wire [7:0] source_data = telemetry(sent / DATA_BYTES, sent % DATA_BYTES);
  wire source_valid = sent < FRAMES * DATA_BYTES;
  wire source_last = sent % DATA_BYTES == DATA_BYTES - 1;
  wire [7:0] frame_data, coded_data;
  wire source_ready, frame_valid, frame_ready, frame_last, coded_valid, coded_ready, coded_last;
  always @(posedge clk) if (source_valid && source_ready) sent <= sent + 1;

  fecf_serial_encoder add_crc (
    .clk(clk), .rst(rst),
    .s_axis_tdata(source_data), .s_axis_tvalid(source_valid), .s_axis_tready(source_ready),
    .s_axis_tlast(source_last),
    .m_axis_tdata(frame_data), .m_axis_tvalid(frame_valid), .m_axis_tready(frame_ready),
    .m_axis_tlast(frame_last), .m_axis_tuser());

  rs_serial_encoder encoder (
    .clk(clk), .rst(rst),
    .s_axis_tdata(frame_data), .s_axis_tvalid(frame_valid), .s_axis_tready(frame_ready),
    .s_axis_tlast(frame_last),
    .m_axis_tdata(coded_data), .m_axis_tvalid(coded_valid), .m_axis_tready(coded_ready),
    .m_axis_tlast(coded_last), .m_axis_tuser());

  // ---- The channel, which carries a byte on every clock and cannot wait ----
  integer carried = 0;
  wire [31:0] on_air = carried / CODED_BYTES, place = carried % CODED_BYTES;
  wire is_spoiled = place >= burst_start(on_air) && place < burst_start(on_air) + burst(on_air);
  wire [7:0] noise = 1 + carried * 37 % 255;
  wire [7:0] received_data = is_spoiled ? coded_data ^ noise : coded_data;
  wire received_valid = coded_valid && !(on_air == SLIPPING_FRAME && place == 300);

  always @(posedge clk) begin
    if (coded_valid && coded_ready) carried <= carried + 1;
    else if (carried > 0 && on_air < FRAMES) fail("the channel had to wait");
  end

  // ---- The ground station ----
  wire [7:0] decoded_data, final_data;
  wire decoded_valid, decoded_ready, decoded_last, final_valid, final_last;
  wire [5:0] error_count;
  wire framing_error, uncorrectable, corrected;
  wire [3:0] crc_flags;

  rs_sequential_decoder decoder (
    .clk(clk), .rst(rst),
    .s_axis_tdata(received_data), .s_axis_tvalid(received_valid), .s_axis_tready(coded_ready),
    .s_axis_tlast(coded_last),
    .m_axis_tdata(decoded_data), .m_axis_tvalid(decoded_valid), .m_axis_tready(decoded_ready),
    .m_axis_tlast(decoded_last),
    .m_axis_tuser({error_count, framing_error, uncorrectable, corrected}));

  fecf_sequential_decoder check_crc (
    .clk(clk), .rst(rst),
    .s_axis_tdata(decoded_data), .s_axis_tvalid(decoded_valid), .s_axis_tready(decoded_ready),
    .s_axis_tlast(decoded_last),
    .m_axis_tdata(final_data), .m_axis_tvalid(final_valid), .m_axis_tready(1'b1),
    .m_axis_tlast(final_last), .m_axis_tuser(crc_flags));

  // ---- What became of each frame ----
  // The decoder's verdicts wait here until their frames have passed the CRC.
  reg [8:0] verdicts [0:FRAMES-1];
  integer decoded = 0, frame = 0, seen = 0, wrong = 0;
  wire [5:0] count = verdicts[frame][8:3];
  wire slipped = verdicts[frame][2], given_up = verdicts[frame][1], crc_fails = crc_flags[1];
  wire is_hopeless = frame == SLIPPING_FRAME || burst(frame) > LONGEST_BURST;

  task judge_frame;
    begin
      if (frame == SLIPPING_FRAME) $write("frame %0d  a byte lost        ", frame);
      else $write("frame %0d  burst of %2d bytes  ", frame, burst(frame));
      if (slipped) $write("framing error       ");
      else if (given_up) $write("uncorrectable       ");
      else $write("%2d bytes corrected  ", count);
      $display("CRC %0s", crc_fails ? "fails: dropped" : "holds: delivered");

      if (slipped !== (frame == SLIPPING_FRAME)) fail("a wrong framing_error");
      if (given_up !== is_hopeless || crc_fails !== is_hopeless) fail("a wrong verdict");
      if (!is_hopeless && count !== burst(frame)) fail("a wrong count");
      if (!is_hopeless && (wrong != 0 || seen != DATA_BYTES)) fail("wrong data was delivered");
    end
  endtask

  always @(posedge clk) if (!rst) begin
    if (decoded_valid && decoded_ready && decoded_last) begin
      verdicts[decoded] <= {error_count, framing_error, uncorrectable, corrected};
      decoded <= decoded + 1;
    end
    if (final_valid) begin
      wrong = wrong + (final_data !== telemetry(frame, seen));
      seen = seen + 1;
      if (final_last) begin
        judge_frame;
        frame <= frame + 1;
        seen = 0;
        wrong = 0;
      end
    end
    if (frame == FRAMES) begin
      $display("PASS: a frame every %0d clocks, and none delivered wrong", CODED_BYTES);
      $finish;
    end
    if (clocks > (FRAMES + 3) * CODED_BYTES) fail("the link hangs");
  end
endmodule
