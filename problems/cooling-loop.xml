<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up fault tree. Run it with: relmoo analyse -->
<opsa-mef>
  <define-fault-tree name="cooling-loop">
    <define-gate name="no-cooling">
      <label>The loop delivers no cooling water</label>
      <or>
        <gate name="no-flow"/>
        <gate name="false-trip"/>
        <basic-event name="pipe"/>
      </or>
    </define-gate>
    <define-gate name="no-flow">
      <and>
        <gate name="train-a"/>
        <gate name="train-b"/>
      </and>
    </define-gate>
    <define-gate name="train-a">
      <or>
        <basic-event name="pump-a"/>
        <basic-event name="grid"/>
      </or>
    </define-gate>
    <define-gate name="train-b">
      <or>
        <basic-event name="pump-b"/>
        <and>
          <basic-event name="grid"/>
          <basic-event name="diesel"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="false-trip">
      <atleast min="2">
        <basic-event name="sensor-1"/>
        <basic-event name="sensor-2"/>
        <basic-event name="sensor-3"/>
      </atleast>
    </define-gate>
  </define-fault-tree>
  <define-CCF-group name="pumps" model="beta-factor">
    <members>
      <basic-event name="pump-a"/>
      <basic-event name="pump-b"/>
    </members>
    <distribution>
      <exponential>
        <lognormal-deviate><float value="3e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate>
        <system-mission-time/>
      </exponential>
    </distribution>
    <factor level="2"><float value="0.05"/></factor>
  </define-CCF-group>
  <model-data>
    <define-basic-event name="pipe">
      <label>The common pipe bursts</label>
      <exponential><float value="2e-7"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="grid">
      <label>Outside power is lost</label>
      <float value="0.01"/>
    </define-basic-event>
    <define-basic-event name="diesel">
      <label>The diesel does not start; it is tested every 720 h</label>
      <periodic-test>
        <float value="2e-4"/><float value="720"/><float value="0"/><system-mission-time/>
      </periodic-test>
    </define-basic-event>
    <define-parameter name="sensor-rate" unit="hours-1"><float value="1.5e-5"/></define-parameter>
    <define-basic-event name="sensor-1">
      <exponential><parameter name="sensor-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="sensor-2">
      <exponential><parameter name="sensor-rate"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="sensor-3">
      <exponential><parameter name="sensor-rate"/><system-mission-time/></exponential>
    </define-basic-event>
  </model-data>
</opsa-mef>
