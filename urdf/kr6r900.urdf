<?xml version="1.0"?>
<!-- The KUKA KR6 R900 sixx. Joints follow the data sheet, and the visual shapes only suggest the arm.
     The collision shapes are the capsules of the built-in robot, each a cylinder and two spheres. -->
<robot name="kr6r900">
  <material name="orange"><color rgba="1 0.45 0.05 1"/></material>
  <material name="dark"><color rgba="0.15 0.15 0.17 1"/></material>
  <material name="steel"><color rgba="0.7 0.7 0.72 1"/></material>

  <link name="base_link">
    <visual><origin xyz="0 0 0.01"/><geometry><box size="0.21 0.21 0.02"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="0 0 0.11"/><geometry><cylinder radius="0.1" length="0.18"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="-0.13 0 0.08"/><geometry><box size="0.12 0.14 0.12"/></geometry><material name="dark"/></visual>
    <collision><origin xyz="-0.032 0.001 0.0655" rpy="0 1.426 -3.1277"/><geometry><cylinder radius="0.128" length="0.1455"/></geometry></collision>
    <collision><origin xyz="0.04 0.002 0.055"/><geometry><sphere radius="0.128"/></geometry></collision>
    <collision><origin xyz="-0.104 0 0.076"/><geometry><sphere radius="0.128"/></geometry></collision>
    <collision><origin xyz="-0.06 -0.0005 0.1165" rpy="0 1.5235 -3.1348"/><geometry><cylinder radius="0.115" length="0.1482"/></geometry></collision>
    <collision><origin xyz="0.014 0 0.113"/><geometry><sphere radius="0.115"/></geometry></collision>
    <collision><origin xyz="-0.134 -0.001 0.12"/><geometry><sphere radius="0.115"/></geometry></collision>
    <collision><origin xyz="-0.041 0.0015 0.1585" rpy="0 1.7041 3.105"/><geometry><cylinder radius="0.121" length="0.0828"/></geometry></collision>
    <collision><origin xyz="0 0 0.164"/><geometry><sphere radius="0.121"/></geometry></collision>
    <collision><origin xyz="-0.082 0.003 0.153"/><geometry><sphere radius="0.121"/></geometry></collision>
  </link>

  <link name="link_1">
    <visual><origin xyz="0 0 -0.16"/><geometry><cylinder radius="0.1" length="0.08"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.015 0 -0.07"/><geometry><box size="0.14 0.11 0.14"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.025 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.085" length="0.11"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="-0.0345 -0.003 -0.137" rpy="0 1.6029 1.6513"/><geometry><cylinder radius="0.09" length="0.0622"/></geometry></collision>
    <collision><origin xyz="-0.032 -0.034 -0.136"/><geometry><sphere radius="0.09"/></geometry></collision>
    <collision><origin xyz="-0.037 0.028 -0.138"/><geometry><sphere radius="0.09"/></geometry></collision>
    <collision><origin xyz="0.0185 -0.0015 -0.09" rpy="0 1.6927 2.0481"/><geometry><cylinder radius="0.139" length="0.0329"/></geometry></collision>
    <collision><origin xyz="0.026 -0.016 -0.088"/><geometry><sphere radius="0.139"/></geometry></collision>
    <collision><origin xyz="0.011 0.013 -0.092"/><geometry><sphere radius="0.139"/></geometry></collision>
    <collision><origin xyz="0.022 -0.001 -0.0045" rpy="0 1.563 1.5552"/><geometry><cylinder radius="0.105" length="0.1280"/></geometry></collision>
    <collision><origin xyz="0.021 -0.065 -0.005"/><geometry><sphere radius="0.105"/></geometry></collision>
    <collision><origin xyz="0.023 0.063 -0.004"/><geometry><sphere radius="0.105"/></geometry></collision>
  </link>

  <link name="link_2">
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.075" length="0.2"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.2275 0.075 0"/><geometry><box size="0.455 0.04 0.1"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.2275 -0.075 0"/><geometry><box size="0.455 0.04 0.1"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.22 0 0"/><geometry><box size="0.22 0.12 0.09"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.455 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.058" length="0.19"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0.2865 -0.0545 0.009" rpy="0 1.5177 3.0381"/><geometry><cylinder radius="0.079" length="0.3393"/></geometry></collision>
    <collision><origin xyz="0.455 -0.072 0"/><geometry><sphere radius="0.079"/></geometry></collision>
    <collision><origin xyz="0.118 -0.037 0.018"/><geometry><sphere radius="0.079"/></geometry></collision>
    <collision><origin xyz="0.1025 -0.0035 0.001" rpy="0 1.5708 -3.1367"/><geometry><cylinder radius="0.11" length="0.2050"/></geometry></collision>
    <collision><origin xyz="0.205 -0.003 0.001"/><geometry><sphere radius="0.11"/></geometry></collision>
    <collision><origin xyz="0 -0.004 0.001"/><geometry><sphere radius="0.11"/></geometry></collision>
    <collision><origin xyz="0.2885 0.0385 0.0075" rpy="0 1.5286 -3.0316"/><geometry><cylinder radius="0.084" length="0.3555"/></geometry></collision>
    <collision><origin xyz="0.465 0.058 0"/><geometry><sphere radius="0.084"/></geometry></collision>
    <collision><origin xyz="0.112 0.019 0.015"/><geometry><sphere radius="0.084"/></geometry></collision>
  </link>

  <link name="link_3">
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.065" length="0.1"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.025 0 0.035" rpy="0 1.5708 0"/><geometry><cylinder radius="0.055" length="0.17"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0.021 0.0005 0.0125" rpy="0 2.1076 -3.1178"/><geometry><cylinder radius="0.094" length="0.0489"/></geometry></collision>
    <collision><origin xyz="0.042 0.001 0.025"/><geometry><sphere radius="0.094"/></geometry></collision>
    <collision><origin xyz="0 0 0"/><geometry><sphere radius="0.094"/></geometry></collision>
  </link>

  <link name="link_4">
    <visual><origin xyz="0.115 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.052" length="0.01"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="0.22 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.048" length="0.2"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.36 0.04 0"/><geometry><box size="0.12 0.02 0.07"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.36 -0.04 0"/><geometry><box size="0.12 0.02 0.07"/></geometry><material name="orange"/></visual>
    <visual><origin xyz="0.42 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.04" length="0.1"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0.301 -0.022 0.0095" rpy="0 1.453 3.1065"/><geometry><cylinder radius="0.052" length="0.2297"/></geometry></collision>
    <collision><origin xyz="0.415 -0.026 -0.004"/><geometry><sphere radius="0.052"/></geometry></collision>
    <collision><origin xyz="0.187 -0.018 0.023"/><geometry><sphere radius="0.052"/></geometry></collision>
    <collision><origin xyz="0.236 0.0005 0.0035" rpy="0 1.6135 -3.1355"/><geometry><cylinder radius="0.074" length="0.1642"/></geometry></collision>
    <collision><origin xyz="0.318 0.001 0.007"/><geometry><sphere radius="0.074"/></geometry></collision>
    <collision><origin xyz="0.154 0 0"/><geometry><sphere radius="0.074"/></geometry></collision>
    <collision><origin xyz="0.2985 0.021 0.001" rpy="0 1.5303 -3.1173"/><geometry><cylinder radius="0.055" length="0.2473"/></geometry></collision>
    <collision><origin xyz="0.422 0.024 -0.004"/><geometry><sphere radius="0.055"/></geometry></collision>
    <collision><origin xyz="0.175 0.018 0.006"/><geometry><sphere radius="0.055"/></geometry></collision>
  </link>

  <link name="link_5">
    <visual><origin xyz="0 0 0" rpy="1.5708 0 0"/><geometry><cylinder radius="0.043" length="0.056"/></geometry><material name="dark"/></visual>
    <visual><origin xyz="0.035 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.03" length="0.06"/></geometry><material name="orange"/></visual>
    <collision><origin xyz="0.0205 0.001 0" rpy="0 1.5708 3.0929"/><geometry><cylinder radius="0.051" length="0.0410"/></geometry></collision>
    <collision><origin xyz="0.041 0 0"/><geometry><sphere radius="0.051"/></geometry></collision>
    <collision><origin xyz="0 0.002 0"/><geometry><sphere radius="0.051"/></geometry></collision>
  </link>

  <link name="link_6">
    <visual><origin xyz="-0.0075 0 0" rpy="0 1.5708 0"/><geometry><cylinder radius="0.02" length="0.015"/></geometry><material name="steel"/></visual>
    <collision><origin xyz="-0.007 0 0"/><geometry><sphere radius="0.022"/></geometry></collision>
  </link>

  <link name="flange"/>
  <link name="tool0"/>

  <!-- -170 to 170 degrees, at 360 a second -->
  <joint name="joint_a1" type="revolute">
    <parent link="base_link"/>
    <child link="link_1"/>
    <origin xyz="0 0 0.4"/>
    <axis xyz="0 0 -1"/>
    <limit lower="-2.967059728390" upper="2.967059728390" velocity="6.283185307180" effort="0"/>
  </joint>

  <!-- -190 to 45 degrees, at 300 a second -->
  <joint name="joint_a2" type="revolute">
    <parent link="link_1"/>
    <child link="link_2"/>
    <origin xyz="0.025 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-3.316125578789" upper="0.785398163397" velocity="5.235987755983" effort="0"/>
  </joint>

  <!-- -120 to 156 degrees, at 360 a second -->
  <joint name="joint_a3" type="revolute">
    <parent link="link_2"/>
    <child link="link_3"/>
    <origin xyz="0.455 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.094395102393" upper="2.722713633111" velocity="6.283185307180" effort="0"/>
  </joint>

  <!-- -185 to 185 degrees, at 381 a second -->
  <joint name="joint_a4" type="revolute">
    <parent link="link_3"/>
    <child link="link_4"/>
    <origin xyz="0 0 0.035"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-3.228859116190" upper="3.228859116190" velocity="6.649704450098" effort="0"/>
  </joint>

  <!-- -120 to 120 degrees, at 388 a second -->
  <joint name="joint_a5" type="revolute">
    <parent link="link_4"/>
    <child link="link_5"/>
    <origin xyz="0.42 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.094395102393" upper="2.094395102393" velocity="6.771877497738" effort="0"/>
  </joint>

  <!-- -350 to 350 degrees, at 615 a second -->
  <joint name="joint_a6" type="revolute">
    <parent link="link_5"/>
    <child link="link_6"/>
    <origin xyz="0.08 0 0"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-6.108652381980" upper="6.108652381980" velocity="10.733774899765" effort="0"/>
  </joint>

  <joint name="link_6-flange" type="fixed">
    <parent link="link_6"/>
    <child link="flange"/>
  </joint>

  <!-- The controller's flange frame, with z out of the flange -->
  <joint name="flange-tool0" type="fixed">
    <parent link="flange"/>
    <child link="tool0"/>
    <origin rpy="0 1.5707963267948966 0"/>
  </joint>
</robot>
