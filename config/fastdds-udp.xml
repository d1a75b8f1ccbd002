<?xml version="1.0" encoding="UTF-8"?>
<!-- A process that uses this profile receives by UDP alone. With shared memory, its peers may go on
     writing to the port of a killed process, and the restarted one then hears nothing. -->
<profiles xmlns="http://www.eprosima.com">
  <participant profile_name="receive_by_udp" is_default_profile="true">
    <rtps>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
