! Deviators as five-vectors (Ilyushin's space), scaled so that plain lengths are von Mises values:
!   |s| = sqrt(3/2 s:s) for a stress,  |e| = sqrt(2/3 e:e) for a strain.
! Hooke's law is then s = 3G e, and plastic flow is dp times a unit vector.
! Six-vectors are in the order 11, 22, 33, 12, 13, 23, with engineering shear strain.
module critplane_deviators
  use critplane_kinds, only: dp
  implicit none
  private
  public :: stress_deviator, strain_deviator, stress_components, strain_components
  public :: deviator_rotation

  real(dp), parameter :: root3 = sqrt(3.0_dp), third = 1 / 3.0_dp

contains

  pure function stress_deviator(stress) result(s)
    real(dp), intent(in) :: stress(6)
    real(dp) :: s(5)

    s(1) = stress(1) - (stress(2) + stress(3)) / 2
    s(2) = (stress(2) - stress(3)) * (root3 / 2)
    s(3:5) = stress(4:6) * root3
  end function stress_deviator

  pure function strain_deviator(strain) result(e)
    real(dp), intent(in) :: strain(6)
    real(dp) :: e(5)

    e(1) = (2 * strain(1) - strain(2) - strain(3)) * third
    e(2) = (strain(2) - strain(3)) * (1 / root3)
    e(3:5) = strain(4:6) * (1 / root3)
  end function strain_deviator

  pure function stress_components(s) result(stress)
    real(dp), intent(in) :: s(5)
    real(dp) :: stress(6)

    stress(1) = 2 * third * s(1)
    stress(2) = -third * s(1) + s(2) * (1 / root3)
    stress(3) = -third * s(1) - s(2) * (1 / root3)
    stress(4:6) = s(3:5) * (1 / root3)
  end function stress_components

  pure function strain_components(e) result(strain)
    real(dp), intent(in) :: e(5)
    real(dp) :: strain(6)

    strain(1) = e(1)
    strain(2) = (-e(1) + root3 * e(2)) / 2
    strain(3) = (-e(1) - root3 * e(2)) / 2
    strain(4:6) = e(3:5) * root3
  end function strain_components

  ! The orthogonal matrix that does to a five-vector what R T R^T does to its tensor T.
  pure function deviator_rotation(rotation) result(turn)
    real(dp), intent(in) :: rotation(3, 3)
    real(dp) :: turn(5, 5)
    real(dp) :: axis(5), t(6), tensor(3, 3)
    integer :: j

    do j = 1, 5
      axis = 0
      axis(j) = 1
      t = stress_components(axis)
      tensor(:, 1) = [t(1), t(4), t(5)]
      tensor(:, 2) = [t(4), t(2), t(6)]
      tensor(:, 3) = [t(5), t(6), t(3)]
      tensor = matmul(rotation, matmul(tensor, transpose(rotation)))
      t = [tensor(1, 1), tensor(2, 2), tensor(3, 3), tensor(1, 2), tensor(1, 3), tensor(2, 3)]
      turn(:, j) = stress_deviator(t)
    end do
  end function deviator_rotation

end module critplane_deviators
